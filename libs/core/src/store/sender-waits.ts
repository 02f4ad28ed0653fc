import { randomUUID } from 'node:crypto';
import { CAUSES } from '@webhook-it/contracts';
import type { Recipient } from '../configuration/index.js';
import { firstEventIdAt, type Prepared, receivedAtMsOf, type Sql } from '../platform/database/index.js';
import { endDeliveries } from './end-deliveries.js';
import type { NewDelivery } from './new-event.js';
import { deliveriesOf } from './redelivery-history.js';
import { redeliver } from './redelivery.js';

// A delivery has a `wait_id` while a sender may be given the answer to its first attempt.
// Only one that still has it can fail as answered to the sender, so clearing it settles every race.

/** The processes' clocks agree to within this. */
const CLOCK_SLACK_MS = 1000;

/** It starts with its deadline, so that nobody waits on behalf of an ingest that has died. */
export const newWaitId = (deadlineMs: number): string =>
  firstEventIdAt(deadlineMs).slice(0, 14) + randomUUID().slice(14);

interface MaybeAwaited {
  attemptCount: number;
  waitId: string | null;
}

/** Whether a sender may still be waiting for the answer to this delivery's next attempt. */
export const isAwaited = ({ attemptCount, waitId }: MaybeAwaited, nowMs: number): boolean =>
  waitId !== null && attemptCount === 0 && nowMs < receivedAtMsOf(waitId) + CLOCK_SLACK_MS;

export interface WaitState extends MaybeAwaited {
  id: number;
  eventId: string;
  isPending: boolean;
  /** It has failed, as answered to the sender. */
  isAnswered: boolean;
}

const READ_WAITS: Prepared = {
  name: 'read-sender-waits',
  text: `
    SELECT id, event_id AS "eventId", attempt_count AS "attemptCount", wait_id AS "waitId",
           status = 'pending' AS "isPending", (status = 'failed' AND cause = '${CAUSES.answered}') IS TRUE AS "isAnswered"
    FROM deliveries WHERE event_id = ANY ($1::uuid[])`,
};

/** Every delivery of these events. */
export const readWaits = (sql: Sql, eventIds: readonly string[]): Promise<WaitState[]> =>
  sql.rows(READ_WAITS, [eventIds]);

export interface EndedWait {
  eventId: string;
  waitId: string;
  /** The answer that the sender was handed, if that was not a 2xx. */
  refusal?: { deliveryId: number; status: number };
}

/** Ends waits, and fails the deliveries whose answers were handed over. Answers with the ids of those. Safe to repeat. */
export async function endWaits(transaction: Sql, waits: readonly EndedWait[]): Promise<Set<number>> {
  const cleared = await clearWaits(transaction, 'event_id = ANY ($1) AND wait_id = ANY ($2)', [
    waits.map(({ eventId }) => eventId),
    waits.map(({ waitId }) => waitId),
  ]);
  // After a second attempt, that one's result stands.
  const mayFail = new Set(
    cleared.filter((row) => row.isPending && row.attemptCount <= 1).map(({ id }) => id),
  );
  const refusals = waits.flatMap(({ refusal }) =>
    refusal && mayFail.has(refusal.deliveryId) ? refusal : [],
  );

  for (const status of new Set(refusals.map((refusal) => refusal.status))) {
    const deliveryIds = refusals.filter((each) => each.status === status).map((each) => each.deliveryId);
    const reason = `the app's HTTP ${status} was passed to the sender, so it is not retried`;
    await endDeliveries(transaction, { deliveryIds }, { status: 'failed', cause: CAUSES.answered, reason });
  }
  return new Set(refusals.map(({ deliveryId }) => deliveryId));
}

/** Rows are locked in the order of their ids, as `recordAttempts` locks them. */
function clearWaits(
  transaction: Sql,
  condition: string,
  values: unknown[],
): Promise<Pick<WaitState, 'id' | 'isPending' | 'attemptCount'>[]> {
  return transaction.rows(
    `UPDATE deliveries SET wait_id = NULL WHERE id = ANY (ARRAY(
       SELECT id FROM (SELECT id FROM deliveries WHERE ${condition} ORDER BY id FOR UPDATE) AS locked))
     RETURNING id, status = 'pending' AS "isPending", attempt_count AS "attemptCount"`,
    values,
  );
}

export type RepeatStanding =
  /** Another request waits for an attempt, whose result decides. */
  | { kind: 'awaited' }
  /** Its sender was handed a failure, so these recipients have new deliveries. */
  | { kind: 'again'; recipients: Recipient[] }
  | { kind: 'delivered' | 'undelivered' };

/**
 * Decides what a sender's repeat leads to. `answerers` are the deliveries that it would have had, with its `waitId`.
 * Unless it is `awaited`, no earlier request can fail the event from here on, so the repeat is safe to acknowledge.
 */
export async function standingOfRepeat(
  transaction: Sql,
  eventId: string,
  answerers: readonly NewDelivery[],
  givesWayTo: (delivery: WaitState) => boolean,
): Promise<RepeatStanding> {
  await transaction.rows('SELECT FROM events WHERE id = $1 FOR NO KEY UPDATE', [eventId]);
  if ((await readWaits(transaction, [eventId])).some(givesWayTo)) return { kind: 'awaited' };
  await clearWaits(transaction, 'event_id = $1 AND wait_id IS NOT NULL', [eventId]);

  const latest = (await deliveriesOf(transaction, eventId)).filter(({ isLatest }) => isLatest);
  const pairs = answerers.flatMap((answerer) =>
    latest
      .filter(({ recipientId, successorId }) => answerer.recipient.id === (successorId ?? recipientId))
      .map((past) => ({ answerer, past })),
  );
  // The repeat's ordering key may not be the first event's. A delivery with none gets its own when it is claimed.
  const again = pairs
    .filter(({ past }) => past.status === 'failed' && past.cause === CAUSES.answered)
    .map(({ answerer, past }) => ({ ...answerer, orderingKey: undefined, eventId, replaces: [past] }));
  const added = (await redeliver(transaction, again)).filter(({ outcome }) => outcome === 'added');
  if (added.length > 0) return { kind: 'again', recipients: added.map(({ recipient }) => recipient) };
  return { kind: pairs.some(({ past }) => past.status === 'delivered') ? 'delivered' : 'undelivered' };
}
