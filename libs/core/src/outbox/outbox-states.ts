import type { OutboxStatus } from '@webhook-it/contracts';
import { type Sql, storableText } from '../platform/database/index.js';

/** An outbox that no worker has looked at for this long is taken to be out of use. */
const IS_RECENT = `checked_at > now() - interval '1 hour'`;

/** Notes what this worker sees of its outbox, for admin to show. */
export async function saveOutboxState(
  sql: Sql,
  source: string,
  { database, lagSeconds, failedRows, firstError, problem }: Omit<OutboxStatus, 'checkedSecondsAgo'>,
): Promise<void> {
  await sql.rows(
    `WITH pruned AS (DELETE FROM outbox_states WHERE source <> $1 AND NOT ${IS_RECENT})
     INSERT INTO outbox_states (source, database, lag_seconds, failed_rows, first_error, problem, checked_at)
     VALUES ($1, $2, $3, $4, $5, $6, now())
     ON CONFLICT (source) DO UPDATE SET
       lag_seconds = $3, failed_rows = $4, first_error = $5, problem = $6, checked_at = now()`,
    [source, database, lagSeconds, failedRows, firstError, problem && storableText(problem)],
  );
}

/** A new host or user in WI_OUTBOX_URL makes a new source, so one that has been left behind gives way to its namesake. */
export const OUTBOX_STATES = `
  SELECT database, lag_seconds AS "lagSeconds", failed_rows AS "failedRows", first_error AS "firstError", problem,
         date_part('epoch', now() - checked_at) AS "checkedSecondsAgo"
  FROM outbox_states AS state
  WHERE ${IS_RECENT} AND NOT EXISTS (
    SELECT FROM outbox_states WHERE database = state.database AND checked_at > state.checked_at + interval '30 seconds')
  ORDER BY database, source`;

export const readOutboxStates = (sql: Sql): Promise<OutboxStatus[]> => sql.rows(OUTBOX_STATES);
