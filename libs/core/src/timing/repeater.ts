import { causeOf, type Logger } from '../logging/index.js';

export interface Chore {
  /** Completes "could not …" in the log. */
  name: string;
  /** The pause between the end of one run and the start of the next. */
  pauseMs: number | (() => number);
  /** Once this is false after a pause, the chore rests, at no cost, until it is started again. */
  while?: () => boolean;
  run: (stopped: AbortSignal) => Promise<unknown>;
}

/** Runs a chore over and over, never twice at once. An outage is logged when it starts, not on every run. */
export class Repeater {
  private readonly stopping = new AbortController();
  private loop?: Promise<void>;
  private endPause?: () => void;
  private isFailing = false;

  constructor(
    private readonly logger: Logger,
    private readonly chore: Chore,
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
    } while (!stopped.aborted && (this.chore.while?.() ?? true));
    this.loop = undefined;
  }

  private async runOnce(stopped: AbortSignal): Promise<void> {
    try {
      await this.chore.run(stopped);
      this.isFailing = false;
    } catch (error) {
      if (!this.isFailing)
        this.logger.warn({ cause: causeOf(error) }, `could not ${this.chore.name}; will keep trying`);
      this.isFailing = true;
    }
  }

  private pause(): Promise<void> {
    const { pauseMs } = this.chore;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, typeof pauseMs === 'number' ? pauseMs : pauseMs());
      this.endPause = () => resolve(clearTimeout(timer));
    });
  }
}
