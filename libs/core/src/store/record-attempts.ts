import {
  Columns,
  type ColumnTable,
  type Prepared,
  type Sql,
  storableText,
} from '../platform/database/index.js';
import type { AttemptReport } from '../sending/index.js';
import { MAX_JITTER, type NextStep } from './next-step.js';

export interface FinishedAttempt {
  deliveryId: number;
  number: number;
  /** On the clock of `performance.now()`. */
  startedAtMs: number;
  durationMs: number;
  /** Masked. For a destination, without the event's suffix and query. */
  url?: string;
  report: AttemptReport;
  next: NextStep;
  /** The destination's lease token, or the listener's link id. If it has passed to another, nothing is recorded. */
  token: string;
}

const OF_EVERY_ATTEMPT: ColumnTable<FinishedAttempt> = {
  id: ['bigint', (attempt) => attempt.deliveryId],
  number: ['integer', (attempt) => attempt.number],
  token: ['uuid', (attempt) => attempt.token],
  ago_ms: ['float8', (attempt) => Math.round(performance.now() - attempt.startedAtMs)],
  duration_ms: ['integer', (attempt) => Math.round(attempt.durationMs)],
  url: ['text', ({ url, report }) => (report.transformed ? report.transformed.url : url)],
  response_status: ['smallint', ({ report }) => report.responseStatus],
  response_body: ['text', ({ report }) => report.responseBody?.toString('base64')],
};

const SUCCESSES = new Columns(OF_EVERY_ATTEMPT);

const ATTEMPTS = new Columns<FinishedAttempt>({
  ...OF_EVERY_ATTEMPT,
  status: ['delivery_status', ({ next }) => next.status],
  reason: ['text', ({ next }) => (next.status === 'cancelled' ? next.reason : null)],
  was_early: ['boolean', ({ next }) => next.status === 'pending' && next.wasEarly],
  delay_ms: ['float8', ({ next }) => (next.status === 'pending' ? next.delayMs : null)],
  not_before_ms: ['float8', ({ next }) => (next.status === 'cancelled' ? null : next.notBeforeMs)],
  is_transformed: ['boolean', ({ report }) => report.transformed !== undefined],
  sealed_body: ['text', ({ report }) => report.transformed?.sealedBody?.toString('base64')],
  cause: [
    'text',
    ({ report: { result } }) => (result.kind === 'delivered' ? null : storableText(result.cause)),
  ],
  error: ['text', ({ report }) => report.error && storableText(report.error)],
});

const COUNTS = `
  delivery.id = attempt.id AND delivery.attempt_count = attempt.number - 1
  AND attempt.token = CASE WHEN delivery.for_listener
    THEN (SELECT link_id FROM listeners WHERE id = delivery.destination_id)
    ELSE (SELECT lease_token FROM destination_states WHERE destination_id = delivery.destination_id) END`;

// A delivery that was ended meanwhile stays so, unless this attempt got through.
const DECIDES = `(delivery.status = 'pending' OR attempt.status = 'delivered')`;
const WAITS = `delivery.status = 'pending' AND attempt.status = 'pending'`;
const NOT_BEFORE = `now() + attempt.not_before_ms * interval '1 millisecond'`;

// The schedule may have been shortened since the worker read it, and `applyRetrySchedule` has then passed this delivery by.
const LONGEST_DELAY_MS = `(
  SELECT coalesce(retry_schedule[least(attempt.number - delivery.early_releases, cardinality(retry_schedule))], 0)
  FROM destinations WHERE id = delivery.destination_id) * 1000 * ${1 + MAX_JITTER}`;

const RECORD: Prepared = {
  name: 'record-attempts',
  text: `
    WITH updated AS (
      UPDATE deliveries AS delivery SET
        attempt_count = attempt.number,
        early_releases = delivery.early_releases + attempt.was_early::integer,
        status = CASE WHEN ${DECIDES} THEN attempt.status ELSE delivery.status END,
        reason = CASE WHEN ${DECIDES} THEN attempt.reason ELSE delivery.reason END,
        cause = CASE WHEN ${DECIDES} THEN attempt.cause ELSE delivery.cause END,
        first_failed_at = CASE
          WHEN NOT ${DECIDES} OR attempt.cause = delivery.cause THEN delivery.first_failed_at
          WHEN attempt.cause IS NOT NULL THEN now() END,
        last_failed_at = CASE WHEN attempt.cause IS NOT NULL THEN now() END,
        ended_at = CASE WHEN ${DECIDES} AND attempt.status <> 'pending' THEN now() ELSE delivery.ended_at END,
        retry_at = CASE WHEN ${WAITS} THEN greatest(${NOT_BEFORE}, CASE
          WHEN attempt.was_early THEN coalesce(delivery.scheduled_at, now())
          ELSE now() + least(attempt.delay_ms, ${LONGEST_DELAY_MS}) * interval '1 millisecond' END) END,
        not_before = CASE WHEN delivery.status = 'pending' THEN ${NOT_BEFORE} END,
        scheduled_at = NULL
      FROM ${ATTEMPTS.as('attempt')}
      WHERE ${COUNTS}
      RETURNING attempt.*
    ), saved AS (
      INSERT INTO attempts (delivery_id, number, started_at, duration_ms, response_status, response_body, error, url,
                            is_transformed, sealed_body)
      SELECT id, number, now() - ago_ms * interval '1 millisecond', duration_ms, response_status,
             decode(response_body, 'base64'), error, url, is_transformed, decode(sealed_body, 'base64')
      FROM updated
    )
    SELECT json_agg(id) AS ids FROM updated`,
};

/** What `RECORD` comes to when every attempt is a plain success. */
const RECORD_SUCCESSES: Prepared = {
  name: 'record-successes',
  text: `
    WITH updated AS (
      UPDATE deliveries AS delivery SET
        attempt_count = attempt.number, status = 'delivered', ended_at = now(), reason = NULL, cause = NULL,
        first_failed_at = NULL, last_failed_at = NULL, retry_at = NULL, not_before = NULL, scheduled_at = NULL
      FROM ${SUCCESSES.as('attempt')}
      WHERE ${COUNTS}
      RETURNING attempt.*
    ), saved AS (
      INSERT INTO attempts (delivery_id, number, started_at, duration_ms, response_status, response_body, url)
      SELECT id, number, now() - ago_ms * interval '1 millisecond', duration_ms, response_status,
             decode(response_body, 'base64'), url
      FROM updated
    )
    SELECT json_agg(id) AS ids FROM updated`,
};

const isPlainSuccess = ({ next, report }: FinishedAttempt): boolean =>
  next.status === 'delivered' && report.error === null && !report.transformed;

/** Saves attempts with their deliveries' new states, and says of each whether it counted. Safe to repeat. */
export async function recordAttempts(sql: Sql, attempts: readonly FinishedAttempt[]): Promise<boolean[]> {
  const inOrder = attempts.toSorted((one, other) => one.deliveryId - other.deliveryId);
  const [statement, columns] = attempts.every(isPlainSuccess)
    ? [RECORD_SUCCESSES, SUCCESSES]
    : [RECORD, ATTEMPTS];
  const [saved] = await sql.rows<{ ids: number[] | null }>(statement, columns.parameters(inOrder));
  const ids = new Set(saved!.ids);
  return attempts.map(({ deliveryId }) => ids.has(deliveryId));
}
