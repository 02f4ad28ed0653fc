import { CAUSES } from '@webhook-it/contracts';
import { type Sql, storableText } from '../platform/database/index.js';
import { CERTIFICATE_NOT_FETCHED } from '../providers/index.js';
import { endDeliveries } from './end-deliveries.js';
import { SENDABLE_EVENT_COLUMNS, type SendableEventRow } from './event-codec.js';
import type { NewEvent } from './new-event.js';

// What becomes of events whose signature fails, or is checked after they were stored.

const ANSWERED_401 = 'rejection IS NOT NULL AND NOT rejected_late';
const AWAITS_CERTIFICATE = `starts_with(rejection, '${CERTIFICATE_NOT_FETCHED}')`;

interface Quota {
  count: number;
  bytes: number;
}

export async function markVerified(sql: Sql, eventId: string, providerName: string): Promise<void> {
  await sql.rows('UPDATE events SET verified_by = $2 WHERE id = $1', [eventId, providerName]);
}

/**
 * Its sender got a 2xx and the secret may be the mistake, so what is pending fails rather than vanishes.
 * An event that has been delivered keeps its status.
 */
export async function rejectLate(sql: Sql, eventId: string, reason: string): Promise<void> {
  await sql.rows(
    `UPDATE events SET rejection = $2, rejected_late = true
     WHERE id = $1 AND rejection IS NULL
       AND NOT EXISTS (SELECT FROM deliveries WHERE event_id = $1 AND status = 'delivered' AND NOT for_listener)`,
    [eventId, storableText(reason)],
  );
  await endDeliveries(sql, { eventIds: [eventId] }, { status: 'failed', cause: CAUSES.rejected, reason });
}

/** Deletes all but each endpoint's latest rejected requests. Those that await a certificate have a quota of their own. */
export async function trimRejected(
  sql: Sql,
  endpoints: string[],
  kept: { refused: Quota; awaiting: Quota },
): Promise<void> {
  await sql.rows(
    `DELETE FROM events WHERE id = ANY (ARRAY(
       SELECT id FROM events WHERE ${ANSWERED_401} AND id = ANY (ARRAY(
         SELECT rejected.id FROM unnest($1::text[]) AS path, LATERAL (
           SELECT id, ${AWAITS_CERTIFICATE} AS awaits, row_number() OVER newest_first AS count,
                  sum(size + length(headers) + coalesce(length(sealed_credentials), 0)
                      + octet_length(suffix) + octet_length(query)) OVER newest_first AS bytes
           FROM events WHERE endpoint = path AND ${ANSWERED_401}
           WINDOW newest_first AS (PARTITION BY ${AWAITS_CERTIFICATE} ORDER BY id DESC ROWS UNBOUNDED PRECEDING)
         ) AS rejected WHERE CASE WHEN awaits THEN count > $4 OR bytes > $5 ELSE count > $2 OR bytes > $3 END))
       FOR UPDATE SKIP LOCKED))`,
    [
      [...new Set(endpoints)],
      kept.refused.count,
      kept.refused.bytes,
      kept.awaiting.count,
      kept.awaiting.bytes,
    ],
  );
}

/** The ids of an endpoint's requests that await a certificate, oldest first. */
export async function awaitingCertificate(
  sql: Sql,
  endpoint: string,
  afterId: string,
  limit: number,
): Promise<string[]> {
  const rows = await sql.rows<{ id: string }>(
    `SELECT id FROM events
     WHERE endpoint = $1 AND id > $2 AND ${ANSWERED_401} AND ${AWAITS_CERTIFICATE} AND NOT imported
     ORDER BY id LIMIT $3`,
    [endpoint, afterId, limit],
  );
  return rows.map(({ id }) => id);
}

/** A request that awaited a certificate has been checked, and stays rejected for this reason. */
export async function settleRejection(sql: Sql, eventId: string, reason: string): Promise<void> {
  await sql.rows(`UPDATE events SET rejection = $2 WHERE id = $1 AND ${AWAITS_CERTIFICATE}`, [
    eventId,
    storableText(reason),
  ]);
}

/** Undefined unless the event was answered 401 and is still rejected. */
export async function lockRejected(
  transaction: Sql,
  eventId: string,
): Promise<(SendableEventRow & { body: Buffer }) | undefined> {
  const [row] = await transaction.rows<SendableEventRow & { body: Buffer }>(
    `SELECT ${SENDABLE_EVENT_COLUMNS}, body FROM events AS event WHERE id = $1 AND ${ANSWERED_401} FOR NO KEY UPDATE`,
    [eventId],
  );
  return row;
}

/** A rejected request has passed a later check, and is an event like any other. */
export async function clearRejection(transaction: Sql, event: NewEvent): Promise<void> {
  const { id, verifiedBy, type, otherTypes, unroutedReason } = event;
  await transaction.rows(
    `UPDATE events SET rejection = NULL, verified_by = $2, type = $3, other_types = $4, unrouted_reason = $5
     WHERE id = $1`,
    [id, verifiedBy, type, otherTypes?.length ? otherTypes : null, unroutedReason],
  );
}
