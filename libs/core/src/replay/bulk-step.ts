import { Injectable } from '@nestjs/common';
import { GatewayError } from '@webhook-it/contracts';
import { Configuration } from '../configuration/index.js';
import { BYTES_PER_LOAD, EventLoader, type StoredEvent } from '../history/index.js';
import type { Sql } from '../platform/database/index.js';
import { isTestEvent } from '../sending/index.js';
import { deliveriesOf, type Redelivered, type Redelivery } from '../store/index.js';
import type { Progress, ReplayRow } from './bulk-replay.repository.js';
import { nextSendAfter, sendsAllowed } from './pace.js';
import { type Candidate, type Outlook, planStep } from './plan-step.js';
import { placesAt, SMALL_REPLAY } from './queue-places.js';
import { Redeliverer } from './redeliverer.js';
import { ReplayPlanner } from './replay-planner.js';
import type { Selection } from './selection.js';
import { type Match, MAX_BATCH_SIZE, Selector } from './selector.js';
import { SignatureCheck } from './signature-check.js';

interface StepResult {
  results: Redelivered[];
  progress: Progress;
  next: Outlook;
}

type CostedMatch = Match & Candidate;

const MIN_BATCH_SIZE = 64;
/** A loaded event costs statements of its own, so however small they are a step takes 200 at most. */
const MIN_LOAD_BYTES = BYTES_PER_LOAD / 200;

/** One transaction's worth of a bulk replay. */
@Injectable()
export class BulkStep {
  constructor(
    private readonly configuration: Configuration,
    private readonly selector: Selector,
    private readonly loader: EventLoader,
    private readonly check: SignatureCheck,
    private readonly planner: ReplayPlanner,
    private readonly redeliverer: Redeliverer,
  ) {}

  async take(transaction: Sql, selections: Selection[], replay: ReplayRow): Promise<StepResult> {
    const { request, nextSendAtMs, nowMs } = replay;
    const pace = request.ratePerSecond ? { ratePerSecond: request.ratePerSecond, nextSendAtMs } : undefined;
    const batch = await this.selector.next(
      transaction,
      selections,
      replay.position ?? undefined,
      replay.batchSize,
    );
    const matches = batch.matches.map((match) => this.withCosts(match));
    const destinationIds = matches.flatMap(({ queuesAt }) => queuesAt ?? []);
    const places =
      !pace && replay.matched <= SMALL_REPLAY
        ? new Map(destinationIds.map((id) => [id, Infinity]))
        : await placesAt(transaction, destinationIds, replay);
    const maxSends = pace && sendsAllowed(pace, nowMs);
    const { taken, position, next } = planStep({ matches, end: batch.end }, places, BYTES_PER_LOAD, maxSends);

    const { results, replayed } = await this.replayAll(transaction, taken);
    const sends = taken.filter(({ isQueued }) => !isQueued).length;
    const paced = pace && request.status !== 'failed' ? results.map(({ recipient }) => recipient.id) : [];
    // Reading far more than can be taken would be most of a step's cost.
    const wanted = 2 * (next === 'waiting' ? taken.length : replay.batchSize);
    const progress: Progress = {
      status: next === 'done' ? 'done' : 'running',
      replayed: replay.replayed + replayed,
      position: position ?? replay.position,
      batchSize: Math.min(Math.max(wanted, MIN_BATCH_SIZE), MAX_BATCH_SIZE),
      lastGiven: countByDestination(taken),
      nextSendAtMs: pace && sends > 0 ? nextSendAfter(sends, pace, nowMs) : nextSendAtMs,
      pacedDestinationIds: [...new Set([...replay.pacedDestinationIds, ...paced])],
    };
    return { results, progress, next };
  }

  /** `replayed` says how many of the matches are now on their way. */
  private async replayAll(
    transaction: Sql,
    taken: CostedMatch[],
  ): Promise<{ results: Redelivered[]; replayed: number }> {
    const toLoad = taken.filter(({ bytes }) => bytes > 0).map(({ eventId }) => eventId);
    const events = await this.loader.many(transaction, toLoad);
    const plans: Redelivery[][] = [];
    for (const match of taken) {
      const event = events.get(match.eventId);
      if (event)
        plans.push(await unlessRefused(transaction, () => this.planLoaded(transaction, match, event)));
      else if (match.bytes === 0) plans.push(this.planUnloaded(match));
    }

    const results = await this.redeliverer.save(transaction, plans.flat());
    const sent = new Set(results.filter(({ outcome }) => outcome !== 'overtaken').map(keyOf));
    const replayed = plans.filter((plan) => plan.some((redelivery) => sent.has(keyOf(redelivery)))).length;
    return { results, replayed };
  }

  private withCosts(match: Match): CostedMatch {
    const target = this.configuration.destinationsById.get(match.targetId ?? '');
    const needsEvent =
      !target || target.policy.orderingKey || isTestEvent(match) || this.check.isNeeded(match);
    return {
      ...match,
      isQueued: match.latest?.isUntried,
      queuesAt: match.latest?.status === 'pending' ? null : (match.targetId ?? match.substituteId),
      bytes: needsEvent ? Math.max(match.size, MIN_LOAD_BYTES) : 0,
    };
  }

  private planUnloaded({ eventId, latest, targetId, failure }: Match): Redelivery[] {
    const recipient = this.configuration.destinationsById.get(targetId!);
    return recipient ? [{ eventId, recipient, failure, replaces: latest ? [latest] : [] }] : [];
  }

  private async planLoaded(sql: Sql, match: Match, stored: StoredEvent): Promise<Redelivery[]> {
    const event = await this.check.admit(sql, stored);
    if (event instanceof GatewayError) return [];
    if (match.targetId === null) {
      const past = await deliveriesOf(sql, event.id);
      return match.deliveryId === null
        ? this.planner.forEvent(event, past, {})
        : this.planner.forOrphans(event, past);
    }

    const [plain] = this.planUnloaded(match);
    return plain
      ? [{ ...plain, orderingKey: (await this.planner.deliveryTo(plain.recipient, event)).orderingKey }]
      : [];
  }
}

function countByDestination(taken: Candidate[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { queuesAt } of taken) if (queuesAt !== null) counts[queuesAt] = (counts[queuesAt] ?? 0) + 1;
  return counts;
}

const keyOf = ({ eventId, recipient }: Redelivery): string => eventId + recipient.id;

/** What a single replay would refuse is left as it was, and the step goes on. */
async function unlessRefused(transaction: Sql, plan: () => Promise<Redelivery[]>): Promise<Redelivery[]> {
  await transaction.rows('SAVEPOINT match');
  try {
    const redeliveries = await plan();
    await transaction.rows('RELEASE SAVEPOINT match');
    return redeliveries;
  } catch (error) {
    if (!(error instanceof GatewayError) || error.code === 'unavailable') throw error;
    await transaction.rows('ROLLBACK TO SAVEPOINT match; RELEASE SAVEPOINT match');
    return [];
  }
}
