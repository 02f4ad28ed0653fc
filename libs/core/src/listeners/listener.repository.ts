import { Injectable } from '@nestjs/common';
import { type Link, LINK_SILENCE_MS } from '@webhook-it/contracts';
import { Database, type Sql } from '../platform/database/index.js';
import type { FailureRun } from '../store/index.js';

export interface StoredListener {
  id: string;
  name: string;
  /** All whose events are kept for it, also those that its latest run does not listen to. */
  endpoints: string[];
  keyId: string;
  keyIsRevoked: boolean;
  linkId: string | null;
  connected: boolean;
  lastSeenAt: Date;
  /** By endpoint. */
  failureRuns: Record<string, FailureRun>;
}

interface ListedListener extends StoredListener {
  backlog: number;
  createdAtMicros: number;
}

const COLUMNS = `
  id, name, endpoints, key_id AS "keyId", link_id AS "linkId", last_seen_at AS "lastSeenAt", failure_runs AS "failureRuns",
  key_id <> 'WI_ADMIN_KEY' AND NOT EXISTS (
    SELECT FROM api_keys WHERE id::text = key_id AND coalesce(expires_at > now(), true)) AS "keyIsRevoked",
  link_id IS NOT NULL AND last_seen_at > now() - interval '${LINK_SILENCE_MS} milliseconds' AS connected`;

const pendingFor = (id: string): string => `deliveries WHERE destination_id = ${id} AND status = 'pending'`;

// Hops through the index of pending deliveries from one recipient to the next, so a deep backlog costs nothing.
const nextRecipient = (condition: string): string => `
  SELECT destination_id, for_listener FROM deliveries WHERE status = 'pending' AND ${condition}
  ORDER BY destination_id, retry_at, id LIMIT 1`;

@Injectable()
export class ListenerRepository {
  constructor(private readonly database: Database) {}

  async find(name: string, sql: Sql = this.database): Promise<StoredListener | undefined> {
    const [listener] = await sql.rows<StoredListener>(`SELECT ${COLUMNS} FROM listeners WHERE name = $1`, [
      name,
    ]);
    return listener;
  }

  newestFirst(count: number, beforeMicros: number | undefined): Promise<ListedListener[]> {
    return this.database.rows(
      `SELECT ${COLUMNS}, (SELECT count(*) FROM ${pendingFor('listeners.id')}) AS backlog, micros AS "createdAtMicros"
       FROM listeners, LATERAL (SELECT (extract(epoch FROM created_at) * 1000000)::bigint AS micros) AS created
       WHERE $2::bigint IS NULL OR micros < $2 ORDER BY micros DESC LIMIT $1`,
      [count, beforeMicros],
    );
  }

  unseenFor(days: number, sql: Sql = this.database): Promise<StoredListener[]> {
    return sql.rows(`SELECT ${COLUMNS} FROM listeners WHERE last_seen_at < now() - $1 * interval '1 day'`, [
      days,
    ]);
  }

  /** The endpoints that no run of a listener has listened to for `days`. */
  endpointsLeftFor(
    days: number,
    sql: Sql = this.database,
  ): Promise<Pick<StoredListener, 'id' | 'name' | 'endpoints'>[]> {
    return sql.rows(
      `SELECT id, name, array_agg(key) AS endpoints FROM listeners, jsonb_each_text(left_endpoints)
       WHERE value::timestamptz < now() - $1 * interval '1 day' GROUP BY id`,
      [days],
    );
  }

  /** The ids of removed listeners that are still owed something. */
  async removedWithBacklog(): Promise<string[]> {
    const rows = await this.database.rows<{ id: string }>({
      name: 'find-removed-listeners',
      text: `
        WITH RECURSIVE owed AS (
          (${nextRecipient('true')})
          UNION ALL
          SELECT next.* FROM owed, LATERAL (${nextRecipient('destination_id > owed.destination_id')}) AS next)
        SELECT destination_id AS id FROM owed
        WHERE for_listener AND NOT EXISTS (SELECT FROM listeners WHERE id = owed.destination_id)`,
    });
    return rows.map(({ id }) => id);
  }

  /** What is pending from `endpoints`, and from the listener's others. */
  async backlogs(id: string, endpoints: string[]): Promise<{ backlog: number; otherBacklog: number }> {
    const [counts] = await this.database.rows<{ backlog: number; otherBacklog: number }>(
      `SELECT count(*) FILTER (WHERE is_wanted) AS backlog, count(*) FILTER (WHERE NOT is_wanted) AS "otherBacklog"
       FROM (SELECT (SELECT endpoint FROM events WHERE id = event_id) = ANY ($2) AS is_wanted FROM ${pendingFor('$1')} OFFSET 0) AS pending`,
      [id, endpoints],
    );
    return counts!;
  }

  /** Makes the listener if need be, and answers with its id. It keeps the endpoints that it had before. */
  async link(sql: Sql, { name, linkId }: Link, keyId: string, endpoints: string[]): Promise<string> {
    const others = 'unnest(listeners.endpoints) AS path WHERE path <> ALL ($4)';
    const [listener] = await sql.rows<{ id: string }>(
      `INSERT INTO listeners (id, name, link_id, key_id, endpoints) VALUES (gen_random_uuid(), $1, $2, $3, $4)
       ON CONFLICT (name) DO UPDATE SET link_id = $2, key_id = $3, last_seen_at = now(),
         endpoints = $4 || ARRAY(SELECT path FROM ${others}),
         left_endpoints = (
           SELECT coalesce(jsonb_object_agg(path, coalesce(listeners.left_endpoints -> path, to_jsonb(listeners.last_seen_at))), '{}')
           FROM ${others})
       RETURNING id`,
      [name, linkId, keyId, endpoints],
    );
    return listener!.id;
  }

  async unlink(id: string, linkId: string): Promise<void> {
    await this.database.rows('UPDATE listeners SET link_id = NULL WHERE id = $1 AND link_id = $2', [
      id,
      linkId,
    ]);
  }

  async markSeen(id: string): Promise<void> {
    await this.database.rows('UPDATE listeners SET last_seen_at = now() WHERE id = $1', [id]);
  }

  async saveFailureRuns(id: string, runs: Map<string, FailureRun>): Promise<void> {
    await this.database.rows('UPDATE listeners SET failure_runs = failure_runs || $2 WHERE id = $1', [
      id,
      JSON.stringify(Object.fromEntries(runs)),
    ]);
  }

  async removeEndpoints(sql: Sql, id: string, endpoints: string[]): Promise<void> {
    await sql.rows(
      `UPDATE listeners SET endpoints = ARRAY(SELECT path FROM unnest(endpoints) AS path WHERE path <> ALL ($2::text[])),
         left_endpoints = left_endpoints - $2::text[], failure_runs = failure_runs - $2::text[]
       WHERE id = $1`,
      [id, endpoints],
    );
  }

  async delete(sql: Sql, id: string): Promise<void> {
    await sql.rows('DELETE FROM listeners WHERE id = $1', [id]);
  }
}
