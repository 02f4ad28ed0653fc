import { execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Env } from './app-process.js';
import { cleanEnv, endProcess, ROOT, until } from './processes.js';

/** A program that a test has started, with all that it has printed. */
export class Run {
  stdout = '';
  stderr = '';
  readonly child;
  readonly ended;

  constructor(args: string[], options: SpawnOptions, input = '') {
    this.child = spawn(process.execPath, args, { ...options, stdio: 'pipe' });
    this.child.stdout!.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr!.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.child.stdin!.on('error', () => {}).end(input);
    this.ended = once(this.child, 'close').then(([code]) => ({
      code,
      stdout: this.stdout,
      stderr: this.stderr,
    }));
  }

  /** The first line of standard output that holds `text`, once there is one. */
  async line(text: string) {
    const find = () => this.stdout.split('\n').find((line) => line.includes(text));
    await until(text, () => find() ?? this.child.exitCode !== null, 60_000);
    if (!find()) throw new Error(`it ended without printing "${text}":\n${this.stdout}${this.stderr}`);
    return find()!;
  }

  descendants() {
    return descendantsOf(this.child.pid!);
  }

  pidOf(command: RegExp) {
    return this.descendants().find((entry) => command.test(entry.command))!.pid;
  }

  stop(signal: NodeJS.Signals = 'SIGTERM') {
    return endProcess(this.child, signal);
  }
}

function processTable() {
  const lines = execFileSync('ps', ['-Aww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' })
    .trim()
    .split('\n');
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state!.startsWith('Z'))
    .map(([pid, parent, , ...command]) => ({
      pid: Number(pid),
      parent: Number(parent),
      command: command.join(' '),
    }));
}

/** Every process that `pid` has started, however indirectly. */
export function descendantsOf(pid: number, all = processTable()): ReturnType<typeof processTable> {
  return all
    .filter(({ parent }) => parent === pid)
    .flatMap((child) => [child, ...descendantsOf(child.pid, all)]);
}

/** A process that has ended since the list was made is passed over. */
export function killAll(processes: { pid: number }[]) {
  for (const { pid } of processes) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
}

export const stillRunning = (processes: { pid: number }[]) =>
  processTable().filter(({ pid }) => processes.some((entry) => entry.pid === pid));

/** A developer's machine: a home folder of mode 0700, a repository in it, and the built `wi`. */
export class Laptop {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'wi-laptop-')));
  readonly home = join(this.folder, '.webhook-it');
  readonly repository = join(this.folder, 'repository');
  installation = ROOT;
  user: { uid?: number; gid?: number } = {};
  private readonly runs: Run[] = [];

  constructor(readonly env: Env = {}) {
    mkdirSync(join(this.repository, 'src'), { recursive: true });
  }

  writeProject(project: string, targets: Record<string, string>) {
    const endpoints = Object.fromEntries(Object.entries(targets).map(([name, target]) => [name, { target }]));
    const path = join(this.repository, '.webhook-it.json');
    writeFileSync(path, JSON.stringify({ project, endpoints }));
    return path;
  }

  node(args: string[], env: Env = {}, input?: string) {
    const ports = { WI_INGEST_PORT: '0', WI_ADMIN_PORT: '0', WI_WORKER_PORT: '0' };
    const variables = { ...cleanEnv(), HOME: this.folder, ...ports, ...this.env, ...env };
    const run = new Run(args, { ...this.user, cwd: join(this.repository, 'src'), env: variables }, input);
    this.runs.push(run);
    return run;
  }

  /** `command` is split at spaces, unless it is a list. */
  start(command: string | string[], env?: Env, input?: string) {
    const args = typeof command === 'string' ? command.split(' ') : command;
    return this.node([join(this.installation, 'bin/wi.js'), ...args], env, input);
  }

  run(...parameters: Parameters<Laptop['start']>) {
    return this.start(...parameters).ended;
  }

  /** What a command that must succeed prints. */
  async wi(...parameters: Parameters<Laptop['start']>) {
    const { code, stdout, stderr } = await this.run(...parameters);
    if (code !== 0) throw new Error(`wi ${parameters[0]} exited with ${code}:\n${stdout}${stderr}`);
    return stdout.trimEnd();
  }

  async json(command: string, env?: Env) {
    return JSON.parse(await this.wi(`${command} --json`, env));
  }

  async serve(command = 'serve', env?: Env) {
    const run = this.start(command, env);
    const urls: Record<'ingestUrl' | 'adminUrl' | 'workerUrl' | 'publicUrl', string> = JSON.parse(
      await run.line('is ready'),
    );
    return Object.assign(run, urls);
  }

  async dispose() {
    await Promise.all(this.runs.map((run) => run.stop()));
    rmSync(this.folder, { recursive: true, force: true });
  }
}
