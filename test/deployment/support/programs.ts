import { execFile, spawn, type SpawnOptions } from 'node:child_process';
import { chmodSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { cleanEnv, endProcess, ROOT } from '../../support/index.js';

const NOBODY = 65534;

/** Who runs the services: never root. */
export const serviceUser =
  process.getuid!() === 0 ? { uid: NOBODY, gid: NOBODY } : { uid: process.getuid!(), gid: process.getgid!() };

/** A shell's environment: nothing that `npm test` or Vitest added, so that the checkout's own packages are out of reach. */
export const shellEnv: NodeJS.ProcessEnv = {
  ...Object.fromEntries(
    Object.entries(cleanEnv()).filter(
      ([name]) =>
        !/^(npm_(?!config_)|npm_config_local_prefix|INIT_CWD|NODE_ENV|NODE_PATH|VITEST|NX_)/.test(name),
    ),
  ),
  PATH: [
    ...process.env.PATH!.split(delimiter).filter((folder) => !folder.includes('node_modules')),
    '/usr/sbin',
    join(ROOT, '.tools/bin'),
  ].join(delimiter),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
};

/** Runs a program to its end and answers with its output. A failure's message has all that it printed. */
export async function run([program, ...args]: string[], options: SpawnOptions = {}) {
  try {
    const running = promisify(execFile)(program!, args, { env: shellEnv, maxBuffer: 2 ** 26, ...options });
    running.child.stdin?.end();
    return String((await running).stdout);
  } catch (error) {
    const { message, stdout } = error as Error & { stdout?: string };
    throw new Error(`${message}\n${stdout ?? ''}`, { cause: error });
  }
}

/** A program that runs until it is stopped. */
export class Daemon {
  readonly process;
  output = '';

  constructor([program, ...args]: string[], options: SpawnOptions = {}) {
    this.process = spawn(program!, args, { env: shellEnv, ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    this.process.on('error', (error) => (this.output += error.message));
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream.on('data', (chunk) => (this.output += chunk));
    }
  }

  async stop(signal: NodeJS.Signals = 'SIGTERM') {
    await endProcess(this.process, signal);
    return this.process.exitCode;
  }
}

/** Outside the checkout, and open to `serviceUser`. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'wi-test-deployment-'));
  chmodSync(folder, 0o755);
  return folder;
}

/** Replaces every key of `replacements` in one pass, so that no replacement is itself replaced. */
export function replaceAll(text: string, replacements: Record<string, string | number>) {
  const keys = Object.keys(replacements).sort((a, b) => b.length - a.length);
  const pattern = keys.map((key) => key.replace(/[^\w]/g, '\\$&')).join('|');
  return text.replace(new RegExp(`(?<!\\w)(?:${pattern})(?!\\w)`, 'g'), (key) => String(replacements[key]));
}
