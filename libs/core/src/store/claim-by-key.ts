import type { Prepared, Sql } from '../platform/database/index.js';
import { type Claim, type DueRow, type DueRows, dueRows, isNotSkipped, skippedText } from './claim.js';
import { keyPrefixOf, OUT_OF_ORDER } from './ordering.js';
import { dueRetries, oldestPending, oldestWithKey } from './pending-deliveries.js';

const ARRIVALS_PER_CLAIM = 5000;
const DUE_RETRIES_PER_CLAIM = 256;
const KEYS_PER_CLAIM = 512;
/** Past this many keys waiting for a turn, newer deliveries are left unread. */
const MAX_WAITING_KEYS = 50_000;
const KEYS_PER_RECHECK = 1000;
const MIN_RECHECK_PAUSE_MS = 250;
const MAX_RECHECK_PAUSE_MS = 2000;
/** A recheck that takes long comes less often. */
const PAUSE_PER_RECHECK_MS = 20;

// $1 recipient, $2 the first id to read, $3 how many, $4 the keys' prefix, $5 the floor.
const READ_NEWS: Prepared = {
  name: 'read-ordering-keys',
  text: `
    SELECT count(*), max(id) AS "lastId", coalesce(json_agg(ordering_key), '[]') AS keys,
           min(id) FILTER (WHERE (starts_with(ordering_key, $4) OR ordering_key = '${OUT_OF_ORDER}') IS NOT TRUE) AS "firstStaleId",
           ARRAY(SELECT ordering_key FROM ${dueRetries('$1::uuid', 'ordering_key IS NOT NULL', DUE_RETRIES_PER_CLAIM)} AS due) AS "dueKeys",
           (SELECT id FROM ${oldestPending('$1::uuid', 'id >= $5::bigint', 1)} AS oldest) AS "oldestId"
    FROM ${oldestPending('$1::uuid', 'id >= $2::bigint', '$3::integer')} AS arrived`,
};

interface News {
  count: number;
  lastId: number | null;
  keys: string[];
  firstStaleId: number | null;
  dueKeys: string[];
  oldestId: number | null;
}

// Hops through the index from one key to the next, so a key's backlog costs nothing.
const nextKeyAfter = (key: string): string => `(
  SELECT ordering_key FROM deliveries
  WHERE status = 'pending' AND destination_id = $1::uuid AND ordering_key > ${key} AND id >= $3::bigint
  ORDER BY ordering_key, id LIMIT 1)`;

const LIST_KEYS: Prepared = {
  name: 'list-ordering-keys',
  text: `
    WITH RECURSIVE listed (key) AS (
      SELECT ${nextKeyAfter('$2::text')} UNION ALL SELECT ${nextKeyAfter('key')} FROM listed WHERE key IS NOT NULL)
    SELECT key FROM listed WHERE key IS NOT NULL LIMIT ${KEYS_PER_RECHECK}`,
};

// $1 recipient, $2 keys, $3 the floor, $4 the first id whose key has not been checked, $5 count, $6 bytes, $7 skipped endpoints.
const CLAIM: Prepared = {
  name: 'claim-deliveries-by-key',
  text: dueRows(
    '$1::uuid',
    '$6::integer',
    `SELECT oldest.* FROM unnest($2::text[]) AS key, LATERAL ${oldestWithKey('$1::uuid', 'key', `id >= $3::bigint AND ${isNotSkipped('$7::text')}`, 1)} AS oldest
     WHERE id < $4::bigint AND (retry_at IS NULL OR retry_at <= now()) LIMIT $5::integer`,
  ),
};

interface KeyedClaimResult extends DueRows {
  /** Set if deliveries from this id on need new keys before anything more can be claimed. */
  firstStaleId?: number;
}

/**
 * Gives a recipient's keys their turns. A key joins the end of the line when a delivery arrives for it, when its retry is
 * due and when its attempt ends, so a blocked key costs nothing meanwhile. The line only says where to look:
 * what is claimed is always the oldest pending delivery of its key, as the database has it.
 */
export class KeyTurns {
  private readonly prefix: string;
  private readonly line = new Set<string>();
  private busyKeys = new Set<string>();
  /** No pending delivery has a lower id. */
  private floorId = 0;
  /** The keys of deliveries with lower ids have been read. */
  private readBelow = 0;
  private readFrom = 0;
  /** Where a read that takes several claims has to go back to, for what was committed late. */
  private unsettledFrom = Infinity;
  private recheck = { afterKey: '', atMs: 0 };

  constructor(
    private readonly sql: Sql,
    private readonly recipientId: string,
    readonly source: string,
  ) {
    this.prefix = keyPrefixOf(source);
  }

  async claim(claim: Claim, settledBelow: number, nowMs: number): Promise<KeyedClaimResult> {
    const claimedKeys = [...claim.claimed].map(({ orderingKey }) => orderingKey ?? '');
    // What was claimed under another ordering may share a key with anything.
    if (!claimedKeys.every((key) => this.isCurrent(key))) return { rows: [], hasMore: false };

    const { firstStaleId, isCutShort } = await this.readNews(settledBelow);
    if (firstStaleId !== undefined) return { rows: [], hasMore: true, firstStaleId };
    if (nowMs >= this.recheck.atMs) await this.recheckKeys(nowMs, !isCutShort);

    const busyKeys = new Set(claimedKeys);
    for (const key of this.busyKeys) this.line.add(key);
    for (const key of busyKeys) this.line.delete(key);
    this.busyKeys = busyKeys;

    const rows = await this.takeTurns(claim);
    for (const { orderingKey } of rows) busyKeys.add(orderingKey!);
    return { rows, hasMore: isCutShort || this.line.size > 0 };
  }

  /** Makes the next claim rely on no lower bound, in case the database has gone back to an earlier state. */
  forgetFloor(settledBelow: number): void {
    this.floorId = 0;
    this.readFrom = Math.min(this.readFrom, settledBelow);
  }

  private isCurrent(key: string): boolean {
    return key.startsWith(this.prefix) || key === OUT_OF_ORDER;
  }

  private async readNews(settledBelow: number): Promise<{ firstStaleId?: number; isCutShort: boolean }> {
    const limit = this.line.size < MAX_WAITING_KEYS ? ARRIVALS_PER_CLAIM : 0;
    const values = [this.recipientId, this.readFrom, limit, this.prefix, this.floorId];
    const news = (await this.sql.rows<News>(READ_NEWS, values))[0]!;
    if (news.firstStaleId !== null) return { firstStaleId: news.firstStaleId, isCutShort: true };

    for (const key of [...news.dueKeys, ...news.keys]) if (this.isCurrent(key)) this.line.add(key);
    this.floorId = Math.min(news.oldestId ?? Infinity, settledBelow);
    if (limit === 0) return { isCutShort: true };

    const isCutShort = news.count === limit;
    const endId = news.lastId === null ? this.readFrom : news.lastId + 1;
    const unsettledFrom = Math.min(
      this.unsettledFrom,
      settledBelow < endId || !isCutShort ? settledBelow : Infinity,
    );
    this.readBelow = Math.max(this.readBelow, endId);
    this.readFrom = isCutShort ? endId : unsettledFrom;
    this.unsettledFrom = isCutShort ? unsettledFrom : Infinity;
    return { isCutShort };
  }

  /** Nothing tells of a delivery that was cancelled, or that another process recorded, so all keys are looked at in rotation. */
  private async recheckKeys(nowMs: number, hasReadAll: boolean): Promise<void> {
    if (this.line.size >= MAX_WAITING_KEYS) return;
    const startedAtMs = performance.now();
    const values = [this.recipientId, this.recheck.afterKey, this.floorId];
    const keys = (await this.sql.rows<{ key: string }>(LIST_KEYS, values)).map(({ key }) => key);
    for (const key of keys) if (this.isCurrent(key)) this.line.add(key);
    // Another process has given out other keys, while `orderingKey` was changed and changed back.
    if (hasReadAll && !keys.every((key) => this.isCurrent(key))) this.readFrom = this.readBelow = 0;

    const pauseMs = Math.max((performance.now() - startedAtMs) * PAUSE_PER_RECHECK_MS, MIN_RECHECK_PAUSE_MS);
    this.recheck = {
      afterKey: keys.length < KEYS_PER_RECHECK ? '' : keys.at(-1)!,
      atMs: nowMs + Math.min(pauseMs, MAX_RECHECK_PAUSE_MS),
    };
  }

  private async takeTurns(claim: Claim): Promise<DueRow[]> {
    const { count, bytes } = claim;
    const keys: string[] = [];
    for (const key of this.line) if (keys.push(key) === KEYS_PER_CLAIM) break;
    if (keys.length === 0 || count === 0) return [];

    const values = [this.recipientId, keys, this.floorId, this.readBelow, count, bytes, skippedText(claim)];
    const rows = await this.sql.rows<DueRow>(CLAIM, values);
    // The statement stops at `count`, and the keys that it did not reach keep their places.
    const reached = rows.length < count ? keys.length : keys.indexOf(rows.at(-1)!.orderingKey!) + 1;
    for (const key of keys.slice(0, reached)) this.line.delete(key);
    return rows;
  }
}
