import { TRANSFORM_LIMITS } from '@webhook-it/contracts';
import { TransformError, type TransformJob, type TransformOutcome } from './protocol.js';
import { readBody, readHead } from './read-request.js';
import { readResult } from './read-result.js';
import { Sandbox, type SandboxHost } from './sandbox.js';

const MAX_SANDBOXES = 32;
/** The text is copied in, decoded and parsed, so no more than this could fit. */
const MAX_INPUT_BYTES = 12 * 2 ** 20;
/** The pages that a larger event has touched are not worth keeping. */
const MAX_INPUT_BYTES_TO_KEEP = 256 * 1024;
/** Of an error's message, and of all that a run logs. */
const MAX_TEXT_LENGTH = 4096;
const MAX_LOGS = 100;

interface RunnerHost extends SandboxHost {
  /** Runs the user's code under the time limit. */
  timed<Result>(work: () => Result): Result;
}

/** Runs jobs, one at a time, and keeps the sandboxes that were used last. */
export class JobRunner {
  private readonly sandboxes = new Map<string, { source: string; sandbox: Sandbox }>();
  private logged = { count: 0, length: 0 };

  constructor(private readonly host: RunnerHost) {}

  /** Rejects only for a shortage or a fault of our own. */
  async run(job: TransformJob): Promise<TransformOutcome> {
    // Code may keep a value of its env in a variable, so another env needs another sandbox.
    const source = JSON.stringify(job.env ?? {}) + job.code;
    const sandbox = this.take(job.sandbox, source) ?? (await this.create());
    this.logged = { count: 0, length: 0 };
    let mayKeep = true;
    try {
      if (!job.input) {
        this.host.timed(() => sandbox.load(job.code));
        return { kind: 'unchanged' };
      }
      const { request, event, maxBodyBytes } = job.input;
      const body = readBody(request, maxBodyBytes);
      const isJsonText = body.json === body.text;
      const facts = JSON.stringify({
        request: readHead(request),
        env: job.env ?? {},
        event: isJsonText ? event : { ...event, text: body.text },
        hasMarks: !isJsonText,
      });
      const size = Buffer.byteLength(facts) + Buffer.byteLength(body.json);
      if (size > MAX_INPUT_BYTES)
        throw new TransformError(
          `the body is too large for the code's ${TRANSFORM_LIMITS.memoryMib} MiB of memory`,
        );
      mayKeep = size <= MAX_INPUT_BYTES_TO_KEEP;

      const output = this.host.timed(() => {
        sandbox.load(job.code);
        return sandbox.call(facts, body.json);
      });
      return readResult(output, job.input, body);
    } catch (error) {
      if (!(error instanceof TransformError)) throw error;
      return { kind: 'failed', message: error.message.slice(0, MAX_TEXT_LENGTH), line: error.line };
    } finally {
      if (job.sandbox !== undefined && mayKeep && sandbox.isReusable) this.keep(job.sandbox, source, sandbox);
    }
  }

  private take(name: string | undefined, source: string): Sandbox | undefined {
    if (name === undefined) return undefined;
    const kept = this.sandboxes.get(name);
    this.sandboxes.delete(name);
    return kept?.source === source ? kept.sandbox : undefined;
  }

  private keep(name: string, source: string, sandbox: Sandbox): void {
    this.sandboxes.set(name, { source, sandbox });
    if (this.sandboxes.size > MAX_SANDBOXES) this.sandboxes.delete(this.sandboxes.keys().next().value!);
  }

  private create(): Promise<Sandbox> {
    return Sandbox.create({ log: (text) => this.log(text), shouldStop: () => this.host.shouldStop() });
  }

  private log(text: string): void {
    const { count, length } = this.logged;
    if (count >= MAX_LOGS || length >= MAX_TEXT_LENGTH) return;
    this.logged = { count: count + 1, length: length + text.length };
    this.host.log(text.slice(0, MAX_TEXT_LENGTH - length));
  }
}
