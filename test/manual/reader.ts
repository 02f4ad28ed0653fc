import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../support/index.js';
import { killAll } from '../support/laptop.js';
import type { Step } from './steps.js';

const STEP_TIMEOUT_MS = 180_000;

const escaped = (text: string) => text.replaceAll(/[.*+?^${}()|[\]\\]/g, '\\$&');

/** A shown line matches however it is spaced, and `…` stands for any text. */
const patternOf = (line: string) => escaped(line.trim()).replaceAll(/ +/g, ' +').replaceAll('…', '.*');

/** Someone who follows a guide in one terminal. */
export class Reader {
  /** Since the latest commands were typed. */
  private output = '';
  private readonly shell;
  private readonly closed;

  constructor(
    private readonly folder: string,
    env: NodeJS.ProcessEnv,
  ) {
    // In a process group of its own, so that what a guide leaves running can be ended.
    this.shell = spawn('bash', ['-euo', 'pipefail'], { cwd: folder, env, detached: true });
    this.closed = once(this.shell, 'close');
    for (const stream of [this.shell.stdout, this.shell.stderr])
      stream.setEncoding('utf8').on('data', (text) => (this.output += text));
  }

  /** Throws if a command fails, or if a line is not printed. */
  async follow(step: Step) {
    if (step.kind === 'save') return writeFileSync(join(this.folder, step.file), `${step.text}\n`);
    if (step.kind === 'type') {
      this.output = '';
      this.shell.stdin.write(`{\n${step.text}\n} </dev/null\necho the commands are done\n`);
      return this.see(/the commands are done/, `these did not succeed:\n${step.text}`, STEP_TIMEOUT_MS);
    }
    for (const line of step.text.split('\n')) {
      const pattern = step.kind === 'example' ? patternOf(line).replaceAll(/\d+/g, '\\d+') : patternOf(line);
      await this.see(new RegExp(pattern), `this was not printed:\n${line}`);
    }
  }

  async leave() {
    killAll([{ pid: -this.shell.pid! }]);
    await this.closed;
  }

  private async see(pattern: RegExp, complaint: string, timeoutMs?: number) {
    const isOver = () => pattern.test(this.output) || this.shell.exitCode !== null;
    const cause = await until('it', isOver, timeoutMs).catch((error: unknown) => error);
    if (!pattern.test(this.output)) throw new Error(`${complaint}\n\nThe output:\n${this.output}`, { cause });
  }
}
