import type { Faults } from '../logging/index.js';

interface PeriodicTaskOptions {
  /** Completes "could not …" in the log. */
  name: string;
  /** The process is not ready while this task fails. */
  isBlocking?: boolean;
  /** The pause between the end of one run and the start of the next. */
  pauseMs: number | (() => number);
  /** Once this is false after a pause, the task rests, at no cost, until it is started again. */
  while?: () => boolean;
  run: (stopped: AbortSignal) => Promise<unknown>;
}

/** Runs a task over and over, never twice at once. A run that fails is reported, and the next one comes all the same. */
export class PeriodicTask {
  private readonly stopping = new AbortController();
  private loop?: Promise<void>;
  private endPause?: () => void;

  constructor(
    private readonly faults: Faults,
    private readonly task: PeriodicTaskOptions,
  ) {}

  /** Does nothing while it is running, or after `stop`. */
  start(): void {
    if (!this.loop && !this.stopping.signal.aborted) this.loop = this.repeat(this.stopping.signal);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.endPause?.();
    await this.loop;
  }

  private async repeat(stopped: AbortSignal): Promise<void> {
    do {
      await this.runOnce(stopped);
      if (!stopped.aborted) await this.pause();
    } while (!stopped.aborted && (this.task.while?.() ?? true));
    this.loop = undefined;
  }

  private async runOnce(stopped: AbortSignal): Promise<void> {
    try {
      await this.task.run(stopped);
      this.faults.clear(this.task.name);
    } catch (error) {
      this.faults.report(this.task.name, error, this.task);
    }
  }

  private pause(): Promise<void> {
    const { pauseMs } = this.task;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, typeof pauseMs === 'number' ? pauseMs : pauseMs());
      this.endPause = () => resolve(clearTimeout(timer));
    });
  }
}
