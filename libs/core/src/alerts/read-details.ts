import type { AlertData, DestinationHealth } from '@webhook-it/contracts';
import type { Configuration, DestinationRow } from '../configuration/index.js';
import { healthOf } from '../health/index.js';
import { IS_OPEN_FAILURE } from '../history/index.js';
import { readOutboxStates } from '../outbox/index.js';
import type { Sql } from '../platform/database/index.js';
import type { Alert } from './decide.js';
import { type Incident, type OutboxFacts, subjectKindOf } from './incident.js';
import { outboxFactsOf } from './outbox-rules.js';
import { recentRejections } from './read-facts.js';

/** A destination's undelivered deliveries with one cause, or an endpoint's rejected requests with one. */
export interface Tally extends NonNullable<AlertData['counts']> {
  /** Null for deliveries that have had no attempt. */
  cause: string | null;
}

/** What an alert says about its subject. It is read only when one is raised. */
export interface Details {
  /** The cause that was seen last comes first. */
  tallies: Tally[];
  /** Left out for an endpoint, and for a destination that does not exist. */
  policy?: Pick<
    DestinationRow,
    'name' | 'paused' | 'ordered' | 'ratePerSecond' | 'maxConcurrency' | 'disabledReason'
  >;
  health?: DestinationHealth;
  outbox?: OutboxFacts;
}

const UNDELIVERED = `
  SELECT destination_id::text AS subject, cause,
         count(*) FILTER (WHERE status = 'pending' AND retry_at IS NULL) AS waiting,
         count(*) FILTER (WHERE status = 'pending' AND retry_at IS NOT NULL) AS retrying,
         count(*) FILTER (WHERE status = 'failed') AS failed
  FROM (
    SELECT destination_id, cause, status, retry_at, last_failed_at FROM deliveries
    WHERE destination_id = ANY ($1::uuid[]) AND status = 'pending'
    UNION ALL
    SELECT destination_id, cause, status, retry_at, last_failed_at FROM deliveries
    WHERE destination_id = ANY ($1::uuid[]) AND ${IS_OPEN_FAILURE}
  ) AS undelivered
  GROUP BY destination_id, cause ORDER BY max(last_failed_at) DESC NULLS LAST`;

// What follows the colon in a rejection's reason may quote the sender.
const REJECTED = `
  SELECT path AS subject, split_part(rejection, ':', 1) AS cause, 0 AS waiting, 0 AS retrying, count(*) AS failed
  FROM unnest($1::text[]) AS path, LATERAL (${recentRejections('path', 1000)}) AS rejected
  GROUP BY 1, 2 ORDER BY max(received_at) DESC`;

export async function readDetails(
  sql: Sql,
  { destinationsById }: Configuration,
  alerts: readonly Alert[],
): Promise<(incident: Incident) => Details> {
  const incidents = alerts.flatMap((alert) => alert.incidents);
  const subjects = (isWanted: (incident: Incident) => boolean): string[] => [
    ...new Set(incidents.filter(isWanted).map(({ subject }) => subject)),
  ];
  const ids = subjects(({ type }) => subjectKindOf(type) === 'destination');
  const rejecting = subjects(({ type }) => type === 'webhook.signatures_rejected');

  const undelivered = await talliesOf(sql, UNDELIVERED, ids);
  const rejected = await talliesOf(sql, REJECTED, rejecting);
  const health = ids.length > 0 ? await healthOf(sql, ids) : undefined;
  const needsOutboxes = incidents.some(({ type }) => subjectKindOf(type) === 'outbox');
  const outboxes = outboxFactsOf(needsOutboxes ? await readOutboxStates(sql) : []);
  return ({ type, subject }) => {
    const kind = subjectKindOf(type);
    if (kind === 'endpoint') return { tallies: rejected.get(subject) ?? [] };
    if (kind === 'outbox') return { tallies: [], outbox: outboxes.get(subject) };
    return {
      tallies: undelivered.get(subject) ?? [],
      policy: destinationsById.get(subject)?.policy,
      health: health?.get(subject),
    };
  };
}

async function talliesOf(sql: Sql, statement: string, subjects: string[]): Promise<Map<string, Tally[]>> {
  const bySubject = new Map(subjects.map((subject): [string, Tally[]] => [subject, []]));
  if (subjects.length === 0) return bySubject;
  for (const { subject, ...tally } of await sql.rows<Tally & { subject: string }>(statement, [subjects]))
    bySubject.get(subject)!.push(tally);
  return bySubject;
}
