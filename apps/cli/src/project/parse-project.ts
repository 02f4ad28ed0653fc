import {
  type ApplyRequest,
  NO_ENDPOINTS_PROBLEM,
  projectFileSchema,
  projectNameSchema,
  projectTargetSchema,
} from '@webhook-it/contracts';
import type { Node } from 'jsonc-parser';
import type { ZodType } from 'zod';
import { CommandError } from '../failure.js';
import { printable } from '../output/printable.js';
import { parseJsonTree } from './json-tree.js';

export type Project = Omit<ApplyRequest, 'dryRun'>;

const TOP_KEYS = Object.keys(projectFileSchema.shape);

/** Reads a project file's bytes, or throws a `CommandError` that lists every problem. */
export function parseProject(path: string, bytes: Uint8Array): Project {
  const checker = new Checker();
  const project = checker.project(parseJsonTree(path, bytes));
  if (checker.problems.size === 0) return project;
  const lines = [...checker.problems].map((problem) => `  - ${printable(problem)}`);
  throw new CommandError([`${path} is invalid:`, ...lines].join('\n'));
}

/** Walks the tree itself: zod's records would lose repeated keys, and skip the value of a bad one. */
class Checker {
  readonly problems = new Set<string>();

  project(root: Node): Project {
    if (root.type !== 'object') {
      this.report('(root)', 'must be an object with "project" and "endpoints"');
      return { project: '', endpoints: [] };
    }
    const members = this.members(root, '', TOP_KEYS);
    const schema = members.get('$schema');
    if (schema && schema.type !== 'string') this.report('$schema', 'must be text');

    const project = members.get('project');
    if (project) this.check('project', projectNameSchema, scalar(project));
    else this.report('project', 'project is required');
    return { project: project?.value as string, endpoints: this.endpoints(members.get('endpoints')) };
  }

  private endpoints(node: Node | undefined): Project['endpoints'] {
    if (!node || node.type === 'null' || node.children?.length === 0) {
      this.report('endpoints', NO_ENDPOINTS_PROBLEM);
      return [];
    }
    if (node.type !== 'object') {
      this.report('endpoints', 'must be an object such as {"stripe": {"target": "http://localhost:3000"}}');
      return [];
    }
    return [...this.members(node, 'endpoints.')].map(([name, entry]) => {
      this.check(`endpoints.${name}`, projectNameSchema, name);
      return { name, target: this.target(`endpoints.${name}`, entry) };
    });
  }

  private target(field: string, entry: Node): string {
    if (entry.type !== 'object') {
      this.report(field, 'must be an object such as {"target": "http://localhost:3000"}');
      return '';
    }
    const target = this.members(entry, `${field}.`, ['target']).get('target');
    this.check(`${field}.target`, projectTargetSchema, target && scalar(target));
    return target?.value as string;
  }

  private members(object: Node, prefix: string, allowed?: string[]): Map<string, Node> {
    const members = new Map<string, Node>();
    for (const { children } of object.children ?? []) {
      const [{ value: key }, value] = children as [Node, Node];
      if (allowed && !allowed.includes(key)) {
        this.report(prefix + key, `unknown key "${key}" (allowed: ${allowed.join(', ')})`);
      } else if (members.has(key)) {
        this.report(prefix + key, `repeated key "${key}"`);
      } else {
        members.set(key, value);
      }
    }
    return members;
  }

  private check(field: string, schema: ZodType, value: unknown): void {
    for (const { message } of schema.safeParse(value).error?.issues ?? []) this.report(field, message);
  }

  private report(field: string, message: string): void {
    this.problems.add(`${field}: ${message}`);
  }
}

/** An object or a list only has to fail as "not text". */
const scalar = (node: Node): unknown => (node.children ? {} : node.value);
