import type { AlertType } from '@webhook-it/contracts';
import type { DestinationRow } from '../configuration/index.js';

export const HOUR_MS = 3_600_000;

export type IncidentType = Exclude<AlertType, 'webhook.destination_recovered'>;

/** What is remembered of one problem with one destination, endpoint or outbox. Times are on the database's clock. */
export interface Incident {
  type: IncidentType;
  /** A destination's id, an endpoint's path, or the name of an outbox's database. */
  subject: string;
  name: string;
  account: string | null;
  sinceMs: number;
  /** Its alerts' `incident`, which it shares with those that were reported in the same message. */
  key: string | null;
  /** When it was last reported. */
  raisedAtMs: number | null;
  endedAtMs: number | null;
  /** What its next alert has to tell of: so many failed deliveries, or 1 for a recovery. */
  unreported: number;
}

export type WatchedDestination = Pick<
  DestinationRow,
  'name' | 'account' | 'alertFormat' | 'alertAfterSeconds' | 'enabled' | 'paused' | 'isSuspended'
>;

/** The state of the gateway at one moment. Maps and sets are by subject. */
export interface Facts {
  nowMs: number;
  /** When this database first had alerts. Nothing older raises one. */
  installedAtMs: number;
  workerStartedAtMs: number;
  destinationOf(id: string): WatchedDestination | undefined;
  /** Destinations whose last attempt failed. A spell starts afresh after a pause; `sinceMs` only after a success. */
  failing: ReadonlyMap<string, { sinceMs: number; spellStartedAtMs: number | null }>;
  /** When each destination's oldest untried delivery was made. */
  waitingSince: ReadonlyMap<string, number>;
  /** Of the destinations with an incident of failed deliveries, those that still have some. */
  withFailures: ReadonlySet<string>;
  /** The webhooks that the gateway has disabled. */
  disabled: ReadonlySet<string>;
  /** Only rejections of the last hour. */
  lastRejectionAt: ReadonlyMap<string, number>;
  /** The endpoints that expect events. */
  expecting: ReadonlyMap<string, { everyMs: number; lastEventAtMs: number | null }>;
  outboxes: ReadonlyMap<string, OutboxFacts>;
}

export interface OutboxFacts {
  stuckBecause: string | undefined;
  /** Null while its table cannot be read. */
  failedRows: number | null;
}

type Lookup = (type: IncidentType) => Incident | undefined;

export interface Rule {
  /** The subjects to look at, besides those that have an incident. */
  subjects(facts: Facts): Iterable<string>;
  /** `incidentOf` finds the subject's stored incidents. */
  judge(subject: string, incidentOf: Lookup, facts: Facts): Finding;
}

/** A rule's answer for one subject. An incident that is due, and not yet stored, is stored only with its alert. */
export interface Finding {
  keep?: Incident;
  raise?: Incident;
}

export function newIncident(
  type: IncidentType,
  subject: string,
  sinceMs: number,
  destination?: WatchedDestination,
): Incident {
  const { name = subject, account = null } = destination ?? {};
  return {
    type,
    subject,
    name,
    account,
    sinceMs,
    key: null,
    raisedAtMs: null,
    endedAtMs: null,
    unreported: 0,
  };
}

export function subjectKindOf(type: AlertType): 'destination' | 'endpoint' | 'outbox' {
  if (type === 'webhook.signatures_rejected' || type === 'webhook.endpoint_silent') return 'endpoint';
  return type === 'webhook.outbox_stuck' || type === 'webhook.outbox_rows_failed' ? 'outbox' : 'destination';
}

export const nextHourlyAtMs = ({ raisedAtMs }: Incident): number => (raisedAtMs ?? -Infinity) + HOUR_MS;

/** It is remembered until its hour is over, in case the problem comes back. */
export function endHourly(stored: Incident, nowMs: number): Finding {
  if (nowMs >= nextHourlyAtMs(stored)) return {};
  return { keep: { ...stored, endedAtMs: stored.endedAtMs ?? nowMs, unreported: 0 } };
}

export const idOf = ({ type, subject }: Pick<Incident, 'type' | 'subject'>): string => `${type} ${subject}`;
