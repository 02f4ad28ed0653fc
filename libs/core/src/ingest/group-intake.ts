import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { EVERY_ACCOUNT, GatewayError } from '@webhook-it/contracts';
import { Configuration } from '../configuration/index.js';
import { Database, type Sql } from '../platform/database/index.js';
import type { RawHeaders } from '../platform/messages/index.js';
import { Router } from '../routing/index.js';
import { EventRepository, type NewEvent, publishedEvent, type WriteResult } from '../store/index.js';
import { EventIntake } from './event-intake.js';
import type { Publication } from './parse-publication.js';

export type KeyedPublication = Publication &
  Pick<NewEvent, 'key' | 'fingerprint'> & { traceHeaders?: RawHeaders };

/** The id of the event, or of the first one with its key. Otherwise its account is unknown, or its key was another event's. */
export type Outcome = { id: string; isRepeat: boolean } | GatewayError;

interface GroupRules {
  /** What to say of a key that came with other content. */
  conflict: string;
  /** Runs before anything is written, with the number of publications that fit in one transaction. */
  beforeWrite?: (count: number) => void;
  /** If this throws, nothing is stored. */
  beforeCommit: (outcomes: Outcome[], transaction: Sql) => void | Promise<void>;
}

/** It takes about a second to write. */
export const MAX_GROUP_DELIVERIES = 50_000;
const ROUTED_PER_TURN = 100;

class HistoryClosed extends Error {
  constructor(readonly closedMs: number) {
    super('an export has passed the ids of these events');
  }
}

/** Commits many publications in one transaction, in their order. */
@Injectable()
export class GroupIntake {
  constructor(
    private readonly configuration: Configuration,
    private readonly database: Database,
    private readonly events: EventRepository,
    private readonly intake: EventIntake,
    private readonly router: Router,
  ) {}

  /** Answers for as many of the first publications as fit in `MAX_GROUP_DELIVERIES`, and for one at least. */
  async accept(publications: KeyedPublication[], rules: GroupRules): Promise<Outcome[]> {
    // A copy that is newer than the publications needs no check of its version.
    const accounts = [...new Set(publications.map(({ account }) => account))];
    if (accounts.includes(EVERY_ACCOUNT)) await this.configuration.refresh();
    else await this.configuration.refreshFor({ paths: [], accounts });

    for (let closedMs = 0; ;) {
      const routed = await this.route(publications, closedMs);
      rules.beforeWrite?.(routed.length);
      try {
        return await this.write(routed, rules);
      } catch (error) {
        if (!(error instanceof HistoryClosed)) throw error;
        closedMs = error.closedMs;
      }
    }
  }

  private async route(
    publications: KeyedPublication[],
    notBeforeMs: number,
  ): Promise<(NewEvent | GatewayError)[]> {
    const routed: (NewEvent | GatewayError)[] = [];
    let deliveryCount = 0;
    for (const { type, data, account, key, fingerprint, traceHeaders } of publications) {
      const event = publishedEvent(this.intake.nextId(notBeforeMs), type, data, traceHeaders);
      try {
        const { deliveries, reason } = await this.router.routePublication(account, event);
        deliveryCount += deliveries.length;
        if (deliveryCount > MAX_GROUP_DELIVERIES && routed.length > 0) break;
        routed.push({ account, key, fingerprint, deliveries, unroutedReason: reason, ...event });
      } catch (error) {
        if (!(error instanceof GatewayError)) throw error;
        routed.push(error);
      }
      if (routed.length % ROUTED_PER_TURN === 0) await nextTurn();
    }
    return routed;
  }

  private async write(routed: (NewEvent | GatewayError)[], rules: GroupRules): Promise<Outcome[]> {
    const writes = routed.flatMap((event) =>
      event instanceof GatewayError ? [] : { event, mayBeLate: true },
    );
    const outcomes = await this.database.transaction(async (transaction) => {
      const results = await this.events.insert(writes, transaction);
      const written = routed.map((event) =>
        event instanceof GatewayError ? event : outcomeOf(event, results.shift()!, rules),
      );
      await rules.beforeCommit(written, transaction);
      return written;
    });

    for (const [index, outcome] of outcomes.entries())
      if (!(outcome instanceof GatewayError) && !outcome.isRepeat)
        this.intake.announce(routed[index] as NewEvent);
    return outcomes;
  }
}

function outcomeOf({ id, fingerprint }: NewEvent, result: WriteResult, { conflict }: GroupRules): Outcome {
  if (result.kind === 'stale') throw new HistoryClosed(result.closedMs);
  if (result.kind === 'stored') return { id, isRepeat: false };
  return result.firstFingerprint === fingerprint
    ? { id: result.firstId, isRepeat: true }
    : new GatewayError('conflict', conflict);
}
