import type { Sql } from '../platform/database/index.js';
import { RECIPIENT_NAME } from './redelivery-history.js';

// The SQL fragments here call their rows `event` and `delivery`.

/** The predicate of the index `deliveries_new_failures`. The migration that made it explains the `coalesce`. */
const IS_NEW_FAILURE = `status = 'failed' AND NOT for_listener AND coalesce(is_unreported, ended_at IS NOT NULL)`;

/** Only that index has this order, so the planner cannot prefer one that holds every failure. */
export const newFailures = (limit: number): string =>
  `SELECT id FROM deliveries WHERE ${IS_NEW_FAILURE} ORDER BY created_at LIMIT ${limit}`;

/** As `reportOf` judges it: a link preview, or a provider's check that the URL exists. */
export const LOOKS_LIKE_PROBE = `(event.method IN ('GET', 'HEAD', 'OPTIONS') AND event.size = 0 AND length(event.query) <= 1)`;

/** A failed delivery that somebody has to look at: not of a test, an alert or a probe, and not replayed since. */
export const IS_REAL_FAILURE = `NOT delivery.superseded AND (
  SELECT NOT (event.endpoint IS NULL AND starts_with(coalesce(event.type, ''), 'webhook.'))
     AND NOT (${LOOKS_LIKE_PROBE} AND coalesce(delivery.cause, '') IN ('HTTP 404', 'HTTP 405'))
  FROM events AS event WHERE event.id = delivery.event_id)`;

interface NewFailures {
  recipientId: string;
  name: string;
  account: string | null;
  count: number;
}

const FAILURES_PER_BATCH = 5000;

/** Counts, by destination, a batch of the failed deliveries that no earlier call has counted. */
export function takeNewFailures(transaction: Sql): Promise<NewFailures[]> {
  return transaction.rows(
    `WITH taken AS (
       UPDATE deliveries SET is_unreported = false
       WHERE id = ANY (ARRAY(${newFailures(FAILURES_PER_BATCH)} FOR UPDATE SKIP LOCKED))
       RETURNING destination_id, missing_destination, event_id, superseded, cause
     )
     SELECT destination_id AS "recipientId", coalesce(${RECIPIENT_NAME}, destination_id::text) AS name, count,
            (SELECT account FROM destinations WHERE id = destination_id)
     FROM (
       SELECT destination_id, max(missing_destination) AS missing_destination, count(*)
       FROM taken AS delivery WHERE ${IS_REAL_FAILURE} GROUP BY destination_id
     ) AS delivery`,
  );
}
