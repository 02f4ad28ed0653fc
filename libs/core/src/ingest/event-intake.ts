import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { GatewayError } from '@webhook-it/contracts';
import { firstEventIdAt, receivedAtMsOf, type Sql, sqlStateOf } from '../platform/database/index.js';
import {
  beginWritingEvents,
  DeliveryNotifier,
  TrafficCounter,
  EventRepository,
  type EventWrite,
  type WriteResult,
  type NewEvent,
} from '../store/index.js';
import { Configuration, type Recipient, type Routes } from '../configuration/index.js';
import { Batcher } from '../platform/timing/index.js';
import { Tracer } from '../platform/tracing/index.js';

export interface Decision {
  /** Left out when there is only an answer to give. */
  event?: NewEvent;
}

interface Intake<Decided> {
  decision: Decided;
  /** Set when the event's key was taken: nothing was stored. */
  repeat?: Extract<WriteResult, { kind: 'repeat' }>;
}

/** SQLSTATE classes that blame a value, not the server: data, constraint, limit, raised by a trigger. */
const BAD_ROW = /^(22|23|54|P0)/;

/** How long a sender is kept waiting. Senders give up after three seconds at the soonest, and should hear a 503 first. */
export function commitTimeoutMs(bodyBytes: number): number {
  return 2500 + Math.floor(bodyBytes / 2 ** 20) * 500;
}

/** A delivery takes about as long to insert as this much body, so broadcasts do not pile up in one statement. */
const BYTES_PER_DELIVERY = 2000;
const WRITE_WEIGHT = {
  of: ({ event }: EventWrite) => event.body.length + event.deliveries.length * BYTES_PER_DELIVERY,
  max: 4 * 1024 * 1024,
};
/** An event with more deliveries takes long enough to insert for other senders to notice. */
const MAX_ORDINARY_DELIVERIES = 1000;

/**
 * A statement costs as much as ten events. When senders come in crowds, a few milliseconds between writes make them
 * fewer and larger. A sender that is alone never waits.
 */
const writeSpacingMs = (lastSize: number): number => Math.min((lastSize - 1) * 2, 5);

interface QueuedWrite extends EventWrite {
  giveUpAtMs: number;
}

/** The one way in for events: decides by the cached configuration, then commits in groups. */
@Injectable()
export class EventIntake {
  private readonly writer = new Batcher<QueuedWrite, WriteResult | Error>({
    run: (writes) => this.insertStillWanted(writes),
    concurrency: 2,
    maxItems: 128,
    spacingMs: writeSpacingMs,
    weight: WRITE_WEIGHT,
  });
  // Apart, so that two broadcasts at once do not take both of the writer's statements.
  private readonly broadcastWriter = new Batcher<QueuedWrite, WriteResult | Error>({
    run: (writes) => this.insertStillWanted(writes),
    weight: WRITE_WEIGHT,
  });
  private lastIdAtMs = 0;
  private idsThisMs = 0;

  constructor(
    private readonly configuration: Configuration,
    private readonly events: EventRepository,
    private readonly notifier: DeliveryNotifier,
    private readonly traffic: TrafficCounter,
    private readonly tracer: Tracer,
  ) {}

  /**
   * Resolves once the decided event is committed. `decide` reads `Configuration`, and may throw a `GatewayError`.
   * It runs again on a fresh copy if the first copy was out of date, and with a new id if an export has passed the
   * first. `routesOf` says how much of that copy it reads.
   */
  async accept<Decided extends Decision>(
    decide: (eventId: string) => Decided | Promise<Decided>,
    routesOf?: () => Routes,
  ): Promise<Intake<Decided>> {
    let id = this.nextId();
    let closedMs = 0;
    const startedAtMs = performance.now();
    const routedAtVersion = this.configuration.version;
    try {
      const decision = await decide(id);
      const result = decision.event && (await this.write(decision.event, startedAtMs, routedAtVersion));
      if (result ? result.kind !== 'stale' : await this.isCurrent(routedAtVersion, routesOf))
        return { decision, repeat: result?.kind === 'repeat' ? result : undefined };
      if (result?.kind === 'stale') closedMs = result.closedMs;
    } catch (error) {
      if (!(error instanceof GatewayError) || (await this.isCurrent(routedAtVersion, routesOf))) throw error;
    }

    // This copy is newer than the request, so it needs no check, however fast the changes keep coming.
    await this.refresh(routesOf);
    for (;;) {
      if (receivedAtMsOf(id) < closedMs) id = this.nextId(closedMs);
      const decision = await decide(id);
      const result = decision.event && (await this.write(decision.event, startedAtMs));
      if (result?.kind !== 'stale')
        return { decision, repeat: result?.kind === 'repeat' ? result : undefined };
      closedMs = result.closedMs;
    }
  }

  private async isCurrent(version: number, routesOf?: () => Routes): Promise<boolean> {
    return (await this.refresh(routesOf)) && this.configuration.version === version;
  }

  /** Answers whether the whole copy is current, and not only those routes. */
  private async refresh(routesOf?: () => Routes): Promise<boolean> {
    if (routesOf) return this.configuration.refreshFor(routesOf());
    await this.configuration.refresh();
    return true;
  }

  /** A UUIDv7 whose twelve bits after the time count up, so that one process's ids sort in order of arrival. */
  nextId(notBeforeMs = 0): string {
    const nowMs = Math.max(this.configuration.nowMs(), notBeforeMs);
    this.idsThisMs = nowMs === this.lastIdAtMs ? (this.idsThisMs + 1) % 4096 : 0;
    this.lastIdAtMs = nowMs;
    return `${firstEventIdAt(nowMs).slice(0, 14)}7${this.idsThisMs.toString(16).padStart(3, '0')}${randomUUID().slice(18)}`;
  }

  /** The id for an event that `transaction` inserts by itself. No export passes it before that has ended. */
  async nextIdIn(transaction: Sql): Promise<string> {
    return this.nextId(await beginWritingEvents(transaction));
  }

  private async write(event: NewEvent, startedAtMs: number, routedAtVersion?: number): Promise<WriteResult> {
    const giveUpAtMs = startedAtMs + commitTimeoutMs(event.body.length);
    const result = await this.writerFor(event).submit({
      event,
      routedAtVersion,
      mayBeLate: true,
      giveUpAtMs,
    });
    if (result instanceof Error) throw result;
    if (result.kind === 'stored' && event.rejection === undefined) this.announce(event);
    return result;
  }

  private writerFor({ deliveries }: NewEvent): Batcher<QueuedWrite, WriteResult | Error> {
    return deliveries.length > MAX_ORDINARY_DELIVERIES ? this.broadcastWriter : this.writer;
  }

  /** Counts an event that has been committed, and wakes whoever sends its deliveries. */
  announce(event: NewEvent): void {
    const { deliveries } = event;
    this.tracer.accepted(event, this.configuration);
    this.traffic.count('accepted');
    const waiting: Recipient[] = [];
    let isAwaited = false;
    for (const { recipient, failure, waitId } of deliveries) {
      isAwaited ||= waitId !== undefined;
      if (failure === undefined) waiting.push(recipient);
      else this.traffic.count('failed');
    }
    this.notifier.notify(waiting, isAwaited);
  }

  /** A sender that was told to try again will do so, and storing its first copy too would deliver the event twice. */
  private async insertStillWanted(writes: QueuedWrite[]): Promise<(WriteResult | Error)[]> {
    const nowMs = performance.now();
    const wanted = writes.filter(({ giveUpAtMs }) => giveUpAtMs > nowMs);
    const results = wanted.length > 0 ? await this.insert(wanted) : [];
    return writes.map(({ giveUpAtMs }) =>
      giveUpAtMs > nowMs ? results.shift()! : new Error('PostgreSQL did not answer in time'),
    );
  }

  private async insert(writes: EventWrite[]): Promise<(WriteResult | Error)[]> {
    try {
      return await this.events.insert(writes);
    } catch (error) {
      if (!BAD_ROW.test(sqlStateOf(error) ?? '')) throw error;
      if (writes.length === 1) return [error as Error];

      // One bad row must not fail its neighbours.
      const half = Math.ceil(writes.length / 2);
      return [...(await this.insert(writes.slice(0, half))), ...(await this.insert(writes.slice(half)))];
    }
  }
}
