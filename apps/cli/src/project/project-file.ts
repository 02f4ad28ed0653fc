import { lstatSync, statSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import {
  GATEWAY_FILE_NAME,
  type GatewayFile,
  nameInProject,
  PROJECT_FILE_NAME,
  trimSlashes,
} from '@webhook-it/contracts';
import { CommandError } from '../failure.js';
import { GatewayFileReader } from './gateway-file-reader.js';
import { parseProject, type Project } from './parse-project.js';
import { decodeText, readLimited } from './read-file.js';
import type { VariableMasks } from './variable-masks.js';
import { type Variables, variablesOf } from './variables.js';
import { YamlTree } from './yaml-tree.js';

const MAX_JSON_MIB = 1;
const MAX_YAML_MIB = 4;

export interface JsonFile extends Project {
  kind: 'json';
  path: string;
}

export interface YamlFile {
  kind: 'yaml';
  path: string;
  content: GatewayFile;
  /** For placing the gateway's problems in the file. */
  tree: YamlTree;
  masks: VariableMasks;
}

export type ProjectFile = JsonFile | YamlFile;

export interface FileOptions {
  file?: string;
  envFile?: string;
  withoutAlertChannels?: boolean;
}

/** What `wi listen` needs of either file. It reads no secret, so their variables need not be set. */
interface ProjectOutline {
  project: string | undefined;
  /** By the endpoint's full name: the URL that the file gives it, if any. */
  targets: Map<string, () => string | undefined>;
}

export const exists = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;
const isJson = (path: string): boolean => extname(path).toLowerCase() === '.json';

/** The path of the nearest file of either name, walking up. */
export function locateProjectFile(folder: string = process.cwd()): string | undefined {
  const [path, other] = [PROJECT_FILE_NAME, GATEWAY_FILE_NAME]
    .map((name) => join(folder, name))
    .filter(exists);
  if (other)
    throw new CommandError(`there are two files, ${path} and ${other}; keep one, or name it with --file`);
  const misnamed =
    !path && ['webhook-it.yml', '.webhook-it.yaml'].map((name) => join(folder, name)).find(exists);
  if (misnamed)
    throw new CommandError(`${misnamed} must be named ${GATEWAY_FILE_NAME}, or be given with --file`);
  return path ?? (dirname(folder) === folder ? undefined : locateProjectFile(dirname(folder)));
}

/** The file that is named, or else the nearest; undefined if there is none. Throws a `CommandError` if it is faulty. */
export async function findProjectFile(options: FileOptions = {}): Promise<ProjectFile | undefined> {
  const { file, envFile } = options;
  const path = file === undefined ? locateProjectFile() : resolve(file);
  if (path === undefined) {
    if (envFile === undefined) return undefined;
    throw new CommandError(
      `--env-file needs a ${GATEWAY_FILE_NAME}, and there is none here or in any parent`,
    );
  }
  if (isJson(path)) {
    if (envFile !== undefined)
      throw new CommandError(`--env-file is for ${GATEWAY_FILE_NAME}; ${path} has no variables`);
    return readJsonFile(path);
  }
  const variables = variablesOf(process.env, envFile === undefined ? undefined : readEnvFile(envFile));
  return parseGatewayFile(path, readText(path), variables, options);
}

/** Node reads every `--env-file` among its arguments before `wi` starts, and that empties a pipe. */
function readEnvFile(path: string): { path: string; text: string } {
  if (statSync(path, { throwIfNoEntry: false })?.isFIFO())
    throw new CommandError(`--env-file needs a file, and ${path} is a pipe; export the variables instead`);
  return { path, text: readText(path) };
}

export async function requireProjectFile(options: FileOptions): Promise<ProjectFile> {
  const file = await findProjectFile(options);
  if (!file) throw new CommandError(`no ${PROJECT_FILE_NAME} found in the current directory or any parent.`);
  return file;
}

export function readJsonFile(path: string): JsonFile {
  return { kind: 'json', path, ...parseProject(path, readLimited(path, MAX_JSON_MIB)) };
}

export async function parseGatewayFile(
  path: string,
  text: string,
  variables: Variables,
  options?: Pick<FileOptions, 'withoutAlertChannels'>,
): Promise<YamlFile> {
  const tree = new YamlTree(path, text);
  const reader = new GatewayFileReader(tree, variables);
  const content = reader.whole(options);
  if (tree.hasProblems) {
    // The gateway would find these next. Its code is slow to load, so a sound file leaves them to it.
    const { unusableFields } = await import('@webhook-it/core/projects');
    for (const problem of unusableFields(content)) tree.reportAt(problem.path, problem.message);
    tree.throwProblems();
  }
  return { kind: 'yaml', path, content, tree, masks: reader.values.masks };
}

export function findProjectOutline(): ProjectOutline | undefined {
  const path = locateProjectFile();
  if (path === undefined) return undefined;
  if (isJson(path)) {
    const { project, endpoints } = readJsonFile(path);
    return {
      project,
      targets: new Map(endpoints.map(({ name, target }) => [nameInProject(project, name), () => target])),
    };
  }

  const tree = new YamlTree(path, readText(path));
  const reader = new GatewayFileReader(tree, variablesOf(process.env));
  const checked = <Value>(value: Value): Value => (tree.throwProblems(), value);
  const project = reader.project();
  const targets = reader
    .endpointNames()
    .map(
      (name) => [nameInProject(project, trimSlashes(name)), () => checked(reader.targetOf(name))] as const,
    );
  return checked({ project, targets: new Map(targets) });
}

export const findProjectName = (): string | undefined => findProjectOutline()?.project;

const readText = (path: string): string => decodeText(path, readLimited(path, MAX_YAML_MIB));
