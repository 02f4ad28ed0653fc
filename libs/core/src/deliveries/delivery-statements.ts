import type { Prepared } from '../database/index.js';

const ALL_PENDING = `
  SELECT id, event_id, retry_at, attempt_count, released_early, created_at FROM deliveries WHERE status = 'pending'`;
const PENDING = `${ALL_PENDING} AND destination_id = wanted.id`;
// A range of one, because with an equality the planner would be free to walk the primary key instead.
const OLDEST_RETRY = `${ALL_PENDING} AND retry_at IS NOT NULL AND destination_id BETWEEN wanted.id AND wanted.id
  ORDER BY destination_id, id LIMIT 1`;
/** A body this small costs less as hex than a second lookup would. */
const INLINE_BODY_BYTES = 2048;
const NOT_IN_HAND = 'id NOT IN (SELECT unnest($2::bigint[]))';

// One statement serves all of a worker's destinations: with a thousand of them, each has only an event or two.
export const CLAIM: Prepared = {
  name: 'claim-deliveries',
  text: `
    SELECT wanted.id AS "recipientId", claimed.*, (SELECT version FROM configuration)
    FROM json_to_recordset($1) AS wanted (id uuid, count integer, bytes integer, ordered boolean),
    LATERAL (
      SELECT due.id, attempt_count AS "attemptCount", released_early AS "releasedEarly",
             date_part('epoch', created_at) * 1000 AS "createdAtMs", event_id AS "eventId",
             endpoint, type, method, suffix, query, verified_by AS "verifiedBy", headers, size,
             sum(size) OVER (ROWS UNBOUNDED PRECEDING) <= wanted.bytes AS fits,
             CASE WHEN size <= ${INLINE_BODY_BYTES} THEN body END AS body
      FROM (
        (${PENDING} AND NOT wanted.ordered AND retry_at <= now() AND ${NOT_IN_HAND} ORDER BY retry_at, id LIMIT wanted.count)
        UNION ALL
        (${PENDING} AND NOT wanted.ordered AND retry_at IS NULL AND ${NOT_IN_HAND} ORDER BY retry_at, id LIMIT wanted.count)
        UNION ALL
        SELECT * FROM (
          (${PENDING} AND retry_at IS NULL ORDER BY retry_at, id LIMIT 1)
          UNION ALL
          (${OLDEST_RETRY})
          ORDER BY id LIMIT 1
        ) AS oldest WHERE wanted.ordered AND (retry_at IS NULL OR retry_at <= now()) AND ${NOT_IN_HAND}
        LIMIT wanted.count
      ) AS due,
      LATERAL (SELECT * FROM events WHERE id = due.event_id OFFSET 0) AS event
    ) AS claimed`,
};

// A delivery that was cancelled meanwhile stays cancelled, but its attempt is still part of the history.
export const RECORD: Prepared = {
  name: 'record-attempts',
  text: `
    WITH updated AS (
      UPDATE deliveries AS delivery SET
        attempt_count = attempt.number,
        status = CASE WHEN delivery.status = 'pending' THEN attempt.status ELSE delivery.status END,
        retry_at = now() + attempt."delayMs" * interval '1 millisecond',
        not_before = now() + attempt."notBeforeMs" * interval '1 millisecond',
        released_early = false
      FROM json_to_recordset($1) AS attempt (
        id bigint, number integer, token uuid, status delivery_status, "delayMs" float8, "notBeforeMs" float8,
        "agoMs" float8, "durationMs" integer, "responseStatus" smallint, "responseBody" text, error text)
      WHERE delivery.id = attempt.id AND delivery.attempt_count = attempt.number - 1
        AND attempt.token = CASE WHEN delivery.for_listener
          THEN (SELECT link_id FROM listeners WHERE id = delivery.destination_id)
          ELSE (SELECT lease_token FROM destination_states WHERE destination_id = delivery.destination_id) END
      RETURNING attempt.*
    ), saved AS (
      INSERT INTO attempts (delivery_id, number, started_at, duration_ms, response_status, response_body, error)
      SELECT id, number, now() - "agoMs" * interval '1 millisecond', "durationMs", "responseStatus",
             decode("responseBody", 'base64'), error
      FROM updated
    )
    SELECT json_agg(id) AS ids FROM updated`,
};
