import type { Failure, FailureQuery, Page } from '@webhook-it/contracts';
import { z } from 'zod';
import {
  allOf,
  byIndexes,
  type Database,
  Parameters,
  showEventId,
  type Sql,
} from '../platform/database/index.js';
import { decodeCursor, encodeCursor } from '../platform/paging/index.js';
import { ofPresentAccount } from '../store/index.js';
import { deliveryMatches, eventMatches, HAS_CAUSE, inRange } from './conditions.js';
import { type Criteria, resolveFilter } from './criteria.js';

interface FailureRow extends Omit<Failure, 'firstAt' | 'lastAt'> {
  firstAt: Date;
  lastAt: Date;
}

/** For a row of `destinations`. Nothing can deliver what a deleted account was owed. */
export const IS_OF_DELETED_ACCOUNT = `
  destinations.account IS NOT NULL AND destinations.deleted_at IS NOT NULL AND (${ofPresentAccount('destinations')}) IS NOT TRUE`;

export async function listFailures(
  database: Database,
  { limit, cursor, ...filter }: FailureQuery,
): Promise<Page<Failure>> {
  const offset = decodeCursor(cursor, z.int().min(0)) ?? 0;
  const criteria = await resolveFilter(database, filter, 'viewer');
  const rows = await byIndexes(database, (sql) => readFailures(sql, criteria, { limit: limit + 1, offset }));
  return {
    data: rows
      .slice(0, limit)
      .map((row) => ({ ...row, firstAt: row.firstAt.toISOString(), lastAt: row.lastAt.toISOString() })),
    nextCursor: rows.length > limit ? encodeCursor(offset + limit) : null,
  };
}

/** What is undelivered after a failure, by destination's name and cause, largest first. It reads one index whole. */
async function readFailures(
  sql: Sql,
  criteria: Criteria,
  { limit, offset }: { limit?: number; offset?: number } = {},
): Promise<FailureRow[]> {
  const parameters = new Parameters();
  const { endpoint, account, range } = criteria;
  const conditions = allOf([
    HAS_CAUSE,
    inRange('event_id', range, parameters),
    deliveryMatches(criteria, parameters),
    (endpoint !== undefined || account !== undefined) &&
      `EXISTS (SELECT FROM events AS event WHERE event.id = event_id AND ${eventMatches({ endpoint, account }, parameters)})`,
  ]);
  // A delivery that failed as it was made has no times of failure. There is no max() of uuids before PostgreSQL 18.
  const rows = await sql.rows<FailureRow>(
    `SELECT coalesce(name, missing_destination) AS destination, cause,
            sum(retrying)::bigint AS retrying, sum(failed)::bigint AS failed,
            min(first_at) AS "firstAt", max(last_at) AS "lastAt", max(event_id) AS "sampleEventId"
     FROM (
       SELECT destination_id, cause, min(missing_destination) AS missing_destination,
              count(*) FILTER (WHERE status = 'pending') AS retrying, count(*) FILTER (WHERE status = 'failed') AS failed,
              min(coalesce(first_failed_at, created_at)) AS first_at, max(coalesce(last_failed_at, created_at)) AS last_at,
              max(event_id::text COLLATE "C") AS event_id
       FROM deliveries AS delivery WHERE ${conditions} GROUP BY destination_id, cause
     ) AS grouped LEFT JOIN destinations ON id = destination_id
     WHERE (${IS_OF_DELETED_ACCOUNT}) IS NOT TRUE
     GROUP BY 1, 2 ORDER BY sum(retrying + failed) DESC, 1, 2
     LIMIT ${parameters.add(limit, 'integer')} OFFSET ${parameters.add(offset, 'bigint')}`,
    parameters.values,
  );
  return rows.map((row) => ({ ...row, sampleEventId: showEventId(row.sampleEventId) }));
}
