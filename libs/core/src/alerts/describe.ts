import type { AlertData, AlertType } from '@webhook-it/contracts';
import type { Alert } from './decide.js';
import { type Incident, subjectKindOf } from './incident.js';
import type { Details, Tally } from './read-details.js';
import { WORDING } from './wording.js';

const MAX_LISTED_NAMES = 20;
const MAX_LISTED_CAUSES = 5;

export interface Context {
  adminUrl: string;
  nowMs: number;
  detailsOf(incident: Incident): Details;
}

/** The `data` of an alert. It holds names, counts and our own words: nothing that a sender or a receiver wrote. */
export function describeAlert(alert: Alert, context: Context): AlertData {
  const { type, key, incidents, stillFailing } = alert;
  const each = incidents.map((incident) => describeIncident(alert, incident, context));
  const data = each.length === 1 ? each[0]! : combine(type, key, each, context);
  if (!stillFailing) return { ...data, stillFailing };
  return { ...data, stillFailing, summary: `${data.summary} Still failing: ${stillFailing}.` };
}

/** What an alert about this incident alone would say. */
export function describeIncident(
  { type, key }: Alert,
  incident: Incident,
  { adminUrl, nowMs, detailsOf }: Context,
): AlertData {
  const details = detailsOf(incident);
  const name = details.policy?.name ?? incident.name;
  const kind = subjectKindOf(type);
  const counts = totalOf(details.tallies);
  const { page, ...said } = WORDING[type].one({ ...details, incident, name, counts, nowMs });
  const causes = details.tallies.map(({ cause, retrying, failed }) => ({ cause, count: retrying + failed }));
  return {
    incident: key,
    [kind]: name,
    ...(kind === 'destination' && { account: incident.account ?? undefined, counts }),
    ...said,
    causes: type === 'webhook.endpoint_silent' ? [] : largestCauses(causes),
    since: new Date(incident.sinceMs).toISOString(),
    link: `${adminUrl}/ui/${page}`,
  };
}

function combine(type: AlertType, key: string, each: AlertData[], { adminUrl }: Context): AlertData {
  const listed = (names: (string | undefined)[]): string[] | undefined => {
    const given = [...new Set(names)].filter((name) => name !== undefined);
    return given.length > 0 ? given.sort().slice(0, MAX_LISTED_NAMES) : undefined;
  };
  const cause = largestCauses(each.map((one) => ({ cause: one.cause, count: 1 })))[0]!.cause;
  const count = each.reduce((sum, one) => sum + one.count, 0);
  const { page, ...said } = WORDING[type].many({ affected: each.length, cause, count });
  return {
    incident: key,
    ...said,
    affected: each.length,
    destinations: listed(each.map(({ destination }) => destination)),
    accounts: listed(each.map(({ account }) => account)),
    endpoints: listed(each.map(({ endpoint }) => endpoint)),
    cause,
    causes: largestCauses(each.flatMap(({ causes }) => causes)),
    since: each.map(({ since }) => since).sort()[0]!,
    count,
    counts: subjectKindOf(type) !== 'destination' ? undefined : totalOf(each.map(({ counts }) => counts!)),
    link: `${adminUrl}/ui/${page}`,
  };
}

function totalOf(tallies: Omit<Tally, 'cause'>[]): Omit<Tally, 'cause'> {
  const sum = (part: keyof Omit<Tally, 'cause'>): number =>
    tallies.reduce((total, one) => total + one[part], 0);
  return { waiting: sum('waiting'), retrying: sum('retrying'), failed: sum('failed') };
}

function largestCauses(counted: { cause: string | null; count: number }[]): AlertData['causes'] {
  const totals = new Map<string, number>();
  for (const { cause, count } of counted)
    if (cause !== null && count > 0) totals.set(cause, (totals.get(cause) ?? 0) + count);
  return [...totals]
    .map(([cause, count]) => ({ cause, count }))
    .sort((one, other) => other.count - one.count)
    .slice(0, MAX_LISTED_CAUSES);
}
