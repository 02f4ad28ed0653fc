import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, type Logger } from '../logging/index.js';

export interface Chore {
  /** Completes "could not …" in the log. */
  name: string;
  /** The pause between the end of one run and the start of the next. */
  pauseMs: number | (() => number);
  run: (stopped: AbortSignal) => Promise<unknown>;
}

/** Runs a chore over and over, never twice at once. An outage is logged when it starts, not on every run. */
export class Repeater {
  private readonly stopping = new AbortController();
  private loop?: Promise<void>;

  constructor(
    private readonly logger: Logger,
    private readonly chore: Chore,
  ) {}

  start(): void {
    this.loop ??= this.repeat(this.stopping.signal);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.loop;
  }

  private async repeat(signal: AbortSignal): Promise<void> {
    const { name, pauseMs, run } = this.chore;
    let failing = false;
    while (!signal.aborted) {
      try {
        await run(signal);
        failing = false;
      } catch (error) {
        if (!failing) this.logger.warn({ cause: causeOf(error) }, `could not ${name}; will keep trying`);
        failing = true;
      }
      await sleep(typeof pauseMs === 'number' ? pauseMs : pauseMs(), null, { signal }).catch(() => undefined);
    }
  }
}
