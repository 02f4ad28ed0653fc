import type { OutboxStatus } from '@webhook-it/contracts';
import { IS_OF_DELETED_ACCOUNT, IS_OPEN_FAILURE } from '../history/index.js';
import { OUTBOX_STATES } from '../outbox/index.js';
import type { Prepared, Sql } from '../platform/database/index.js';
import { IS_REAL_FAILURE, LOOKS_LIKE_PROBE, newFailures, OUT_OF_ORDER } from '../store/index.js';
import type { AlertState } from './decide.js';
import type { Incident } from './incident.js';

/** What PostgreSQL knows, in one snapshot. Pairs start with their subject. */
export interface StoredFacts {
  /** Changes with every write to the state of alerts. */
  revision: string;
  /** Null if the caller has this revision already. */
  incidents: Incident[] | null;
  paces: AlertState['paces'];
  configurationVersion: number;
  nowMs: number;
  installedAtMs: number;
  hasNewFailures: boolean;
  failing: [string, { sinceMs: number; spellStartedAtMs: number | null }][];
  waitingSince: [string, number][];
  withFailures: string[];
  lastRejectionAt: [string, number][];
  lastEventAt: [string, number | null][];
  outboxes: OutboxStatus[];
}

const ms = (time: string): string => `round(extract(epoch FROM ${time}) * 1000)::bigint`;
const list = (item: string, from: string): string =>
  `(SELECT coalesce(json_agg(${item}), '[]') FROM ${from})`;
const pair = (subject: string, value: string): string => `json_build_array(${subject}, ${value})`;

/** With an equality, the planner would be free to walk the primary key. */
const isAt = (path: string): string => `endpoint BETWEEN ${path} AND ${path}`;
const ANSWERED_401 = 'rejection IS NOT NULL AND NOT rejected_late';

/** Some senders ask without credentials first, and repeat the request at once when they are challenged. */
const IS_CHALLENGE = `(event.rejection = 'header missing: Authorization' AND (
  event.received_at > now() - interval '5 seconds' OR (
    SELECT received_at > event.received_at FROM events WHERE ${isAt('event.endpoint')} AND rejection IS NULL
    ORDER BY endpoint DESC, id DESC LIMIT 1) IS TRUE))`;

/** Of an endpoint's `limit` latest rejected requests, those of the last hour that were meant as events. */
export const recentRejections = (path: string, limit: number): string => `
  SELECT id, received_at, rejection FROM (
    SELECT id, endpoint, received_at, rejection, method, size, query, imported FROM events
    WHERE ${isAt(path)} AND ${ANSWERED_401} ORDER BY endpoint DESC, id DESC LIMIT ${limit}
  ) AS event
  WHERE received_at > now() - interval '1 hour' AND NOT imported AND NOT ${LOOKS_LIKE_PROBE} AND NOT ${IS_CHALLENGE}`;

const INCIDENT = `json_build_object(
  'type', type, 'subject', subject, 'name', name, 'account', account, 'sinceMs', since_ms, 'key', key,
  'raisedAtMs', raised_at_ms, 'endedAtMs', ended_at_ms, 'unreported', unreported)`;

// The recursive parts hop through an index from one destination or endpoint to the next, as the sweeper does,
// so neither a deep backlog nor a long history costs anything.
const READ_FACTS: Prepared = {
  name: 'read-alert-facts',
  text: `
    WITH RECURSIVE owed AS (
      (SELECT destination_id AS id FROM deliveries WHERE status = 'pending' ORDER BY destination_id, retry_at LIMIT 1)
      UNION ALL
      SELECT (SELECT destination_id FROM deliveries WHERE status = 'pending' AND destination_id > owed.id
              ORDER BY destination_id, retry_at LIMIT 1)
      FROM owed WHERE owed.id IS NOT NULL
    ), rejecting AS (
      (SELECT endpoint AS path FROM events WHERE ${ANSWERED_401} ORDER BY endpoint, id LIMIT 1)
      UNION ALL
      SELECT (SELECT endpoint FROM events WHERE ${ANSWERED_401} AND endpoint > path ORDER BY endpoint, id LIMIT 1)
      FROM rejecting WHERE path IS NOT NULL
    )
    SELECT revision, paces, ${ms('now()')} AS "nowMs", ${ms('installed_at')} AS "installedAtMs",
      (SELECT version FROM configuration) AS "configurationVersion",
      CASE WHEN revision IS DISTINCT FROM $1::uuid THEN ${list(INCIDENT, 'incidents')} END AS incidents,
      (${newFailures(1)}) IS NOT NULL AS "hasNewFailures",
      ${list(
        pair(
          'destination_id',
          `json_build_object('sinceMs', ${ms('failing_since')}, 'spellStartedAtMs', ${ms('spell_started_at')})`,
        ),
        'destination_states WHERE failing_since IS NOT NULL',
      )} AS failing,
      ${list(
        pair('owed.id', ms('created_at')),
        `owed, LATERAL (
           SELECT created_at FROM deliveries
           WHERE status = 'pending' AND destination_id = owed.id AND retry_at IS NULL
             AND ordering_key IS DISTINCT FROM '${OUT_OF_ORDER}'
           ORDER BY retry_at, id LIMIT 1) AS oldest`,
      )} AS "waitingSince",
      ${list(
        'subject',
        `(SELECT subject FROM incidents WHERE type = 'webhook.deliveries_failed' AND ended_at_ms IS NULL OFFSET 0) AS open,
         LATERAL (
           SELECT FROM deliveries AS delivery
           WHERE destination_id BETWEEN subject::uuid AND subject::uuid AND ${IS_OPEN_FAILURE} AND ${IS_REAL_FAILURE}
           ORDER BY destination_id DESC, event_id DESC LIMIT 1) AS failure
         WHERE NOT EXISTS (SELECT FROM destinations WHERE id = subject::uuid AND ${IS_OF_DELETED_ACCOUNT})`,
      )} AS "withFailures",
      ${list(
        pair('path', ms('received_at')),
        `rejecting, LATERAL (${recentRejections('path', 50)} LIMIT 1) AS latest`,
      )} AS "lastRejectionAt",
      ${list(
        pair(
          'path',
          `(SELECT ${ms('received_at')} FROM events WHERE ${isAt('path')} AND (rejection IS NULL OR rejected_late) AND private_to IS NULL
            ORDER BY endpoint DESC, id DESC LIMIT 1)`,
        ),
        'unnest($2::text[]) AS path',
      )} AS "lastEventAt",
      ${list('outbox', `(${OUTBOX_STATES}) AS outbox`)} AS outboxes
    FROM alert_state`,
};

/** One statement, which writes nothing and takes no lock. */
export async function readFacts(
  sql: Sql,
  knownRevision: string | undefined,
  expectingPaths: string[],
): Promise<StoredFacts> {
  return (await sql.rows<StoredFacts>(READ_FACTS, [knownRevision, expectingPaths]))[0]!;
}
