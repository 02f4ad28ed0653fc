import { Injectable } from '@nestjs/common';
import { byIndexes, Database, type Sql } from '../platform/database/index.js';
import { IS_OF_DELETED_ACCOUNT, IS_OPEN_FAILURE, nextCandidates } from '../history/index.js';
import { deleteEvents } from '../store/index.js';

/** Events below these ids are old enough to go. */
export interface Cutoffs {
  before: string;
  /** For failed events. Left out when those are kept for ever. */
  failedBefore?: string;
}

interface Pruned {
  deleted: number;
  /** Old enough, but pending or failed. */
  kept: number;
  /** The pass has reached the cutoff, and the next batch begins a new one. */
  isLast: boolean;
}

/** Bookkeeping that is of no use after a time. The charts go back seven days. */
const EXPIRED = {
  event_keys: 'expires_at < now()',
  sessions: 'expires_at < now()',
  traffic_minutes: `minute < now() - interval '8 days'`,
  replays: `status <> 'running' AND created_at < now() - interval '30 days'`,
  removals: `status <> 'running' AND created_at < now() - interval '30 days'`,
} as const;

type ExpiringTable = keyof typeof EXPIRED;
export const EXPIRING_TABLES = Object.keys(EXPIRED) as ExpiringTable[];

// The gateway's own events, such as tests, have a type that no publisher may use.
const IS_GATEWAY_EVENT = `event.endpoint IS NULL AND starts_with(event.type, 'webhook.')`;
const IS_FOR_DELETED_ACCOUNT = `EXISTS (
  SELECT FROM destinations WHERE id = delivery.destination_id AND ${IS_OF_DELETED_ACCOUNT})`;

// An aggregate, since with EXISTS the planner may search an index of everything that is pending for each event.
// An event that was rejected after its sender got a 2xx counts as failed, even with no delivery, until one is cancelled.
const KEPT_AS = `(
  SELECT CASE
    WHEN bool_or(status = 'pending') THEN 'pending'
    WHEN event.id < $2::uuid OR ${IS_GATEWAY_EVENT} THEN NULL
    WHEN bool_or(${IS_OPEN_FAILURE} AND NOT ${IS_FOR_DELETED_ACCOUNT}) THEN 'failed'
    WHEN event.rejected_late AND bool_or(status = 'cancelled') IS NOT TRUE THEN 'failed' END
  FROM deliveries AS delivery WHERE event_id = event.id)`;

/** Each method is one short transaction, which any number of workers may run side by side. */
@Injectable()
export class RetentionRepository {
  constructor(private readonly database: Database) {}

  /** Continues the pass over the next `count` events. Undefined while another worker is doing so. */
  pruneEvents({ before, failedBefore }: Cutoffs, count: number): Promise<Pruned | undefined> {
    return byIndexes(this.database, async (sql) => {
      const [pass] = await sql.rows<{ after: string | null }>(
        'SELECT after_event_id AS after FROM retention_state FOR UPDATE SKIP LOCKED',
      );
      if (!pass) return undefined;

      const range = { after: pass.after ?? undefined, before };
      const { ids, isLast } = await nextCandidates(sql, { range }, 'ASC', count);
      const locked = await sql.rows<{ id: string }>(
        `SELECT id FROM events AS event WHERE id = ANY ($1) AND ${KEPT_AS} IS NULL FOR UPDATE SKIP LOCKED`,
        [ids, failedBefore],
      );
      // A replay may have committed between that statement's snapshot and its lock. From here on, none can.
      const events = await sql.rows<{ id: string; keptAs: 'pending' | 'failed' | null }>(
        `SELECT id, ${KEPT_AS} AS "keptAs" FROM events AS event WHERE id = ANY ($1)`,
        [ids, failedBefore],
      );
      const lockedIds = new Set(locked.map(({ id }) => id));
      const finished = events.filter(({ id, keptAs }) => keptAs === null && lockedIds.has(id));
      const deleted = await deleteEvents(
        sql,
        finished.map(({ id }) => id),
      );

      const keptFailed = events.filter(({ keptAs }) => keptAs === 'failed').length;
      await saveProgress(sql, keptFailed, isLast ? undefined : ids.at(-1));
      return { deleted, kept: ids.length - deleted, isLast };
    });
  }

  /** For when retention is off: nothing is then kept on account of a failure. */
  async forgetPass(): Promise<void> {
    await this.database.rows(
      `UPDATE retention_state SET after_event_id = NULL, kept_failed_so_far = 0, kept_failed = 0
       WHERE after_event_id IS NOT NULL OR kept_failed > 0`,
    );
  }

  deleteExpired(table: ExpiringTable, count: number): Promise<number> {
    return byIndexes(this.database, async (sql) => {
      const rows = await sql.rows(
        `DELETE FROM ${table} WHERE ctid = ANY (ARRAY(
           SELECT ctid FROM ${table} WHERE ${EXPIRED[table]} LIMIT $1 FOR UPDATE SKIP LOCKED))
         RETURNING true`,
        [count],
      );
      return rows.length;
    });
  }
}

/** With no `reached`, the pass is over and its count becomes the one that is shown. */
async function saveProgress(sql: Sql, keptFailed: number, reached: string | undefined): Promise<void> {
  await sql.rows(
    `UPDATE retention_state SET after_event_id = $2,
       kept_failed_so_far = CASE WHEN $2::uuid IS NULL THEN 0 ELSE kept_failed_so_far + $1 END,
       kept_failed = CASE WHEN $2::uuid IS NULL THEN kept_failed_so_far + $1 ELSE kept_failed END`,
    [keptFailed, reached],
  );
}
