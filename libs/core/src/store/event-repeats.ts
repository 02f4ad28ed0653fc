import type { Sql } from '../platform/database/index.js';

interface RepeatedEvent {
  id: string;
  /** It has a delivery that failed or waits for a retry, and no repeat has made that due in the last minute. */
  mayBeResent: boolean;
}

/** Counts a repeat for each id, and locks those events. One that has been erased is left out of the answer. */
export function countRepeats(transaction: Sql, firstIds: string[]): Promise<RepeatedEvent[]> {
  return transaction.rows(
    `UPDATE events SET duplicates = duplicates + cardinality(array_positions($1::uuid[], id))
     WHERE id = ANY (ARRAY(SELECT id FROM events WHERE id = ANY ($1) ORDER BY id FOR NO KEY UPDATE))
     RETURNING id, rejection IS NULL AND coalesce(resent_at <= now() - interval '1 minute', true) AND (
       SELECT bool_or(status = 'failed' AND NOT superseded OR status = 'pending' AND retry_at > now())
       FROM deliveries WHERE event_id = events.id
     ) IS TRUE AS "mayBeResent"`,
    [firstIds],
  );
}

export async function markResent(transaction: Sql, eventId: string): Promise<void> {
  await transaction.rows('UPDATE events SET resent_at = now() WHERE id = $1', [eventId]);
}

/** How many repeats of an event are kept, and whether it or one of them has this body. */
export async function compareRepeat(
  transaction: Sql,
  firstId: string,
  body: Buffer,
): Promise<{ keptCount: number; isKnown: boolean }> {
  const [comparison] = await transaction.rows<{ keptCount: number; isKnown: boolean }>(
    `SELECT count(*) - 1 AS "keptCount", bool_or(body = $2) AS "isKnown" FROM (
       SELECT body FROM events WHERE id = $1 UNION ALL SELECT body FROM events WHERE repeat_of = $1
     ) AS copies`,
    [firstId, body],
  );
  return comparison!;
}
