import { Injectable } from '@nestjs/common';
import { Database } from '../database/index.js';
import type { Recipient } from '../routing/index.js';
import { Batcher } from '../timing/index.js';

/** A worker keeps an idle destination for longer than this, so a second job within it would add nothing. */
export const JOB_INTERVAL_MS = 10_000;

/** Each announcement costs a claim, so the more rings, the longer between them. A lone event is announced at once. */
const announcementSpacingMs = (rings: number): number => Math.min(8 + rings / 4, 30);

/** Hands destinations to workers. Losing a job costs latency only: the sweeper finds the work. */
export abstract class ForwardingQueue {
  /** Returns at once, whatever state the queue is in. */
  abstract request(destination: { id: string; name: string }): void;
}

/** Says that deliveries were committed: a job gets the destination a worker, a notification wakes the one it has. */
@Injectable()
export class Doorbell {
  private readonly unannounced = new Map<string, Recipient>();
  private readonly recentJobs = new Set<string>();
  private rings = 0;
  private readonly announcer = new Batcher<void>({
    run: () => this.announce(),
    spacingMs: () => announcementSpacingMs(this.rings),
  });

  constructor(
    private readonly database: Database,
    private readonly queue: ForwardingQueue,
  ) {}

  /** Call it after the commit. It neither waits nor fails. */
  ring(recipients: readonly Recipient[]): void {
    this.rings++;
    const isScheduled = this.unannounced.size > 0;
    for (const recipient of recipients) this.unannounced.set(recipient.id, recipient);
    if (!isScheduled && this.unannounced.size > 0) this.announcer.submit().catch(() => undefined);
  }

  private async announce(): Promise<void> {
    const destinationIds: string[] = [];
    const listenerIds: string[] = [];
    for (const { id, name, forListener } of this.unannounced.values()) {
      (forListener ? listenerIds : destinationIds).push(id);
      if (forListener || this.recentJobs.has(id)) continue;
      this.queue.request({ id, name });
      this.recentJobs.add(id);
      setTimeout(() => this.recentJobs.delete(id), JOB_INTERVAL_MS).unref();
    }
    this.unannounced.clear();
    this.rings = 0;
    await this.database.notify('destination_due', destinationIds);
    await this.database.notify('listener_due', listenerIds);
  }
}
