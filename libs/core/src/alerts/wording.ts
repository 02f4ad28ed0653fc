import { type AlertData, type AlertType, mendingCommand, shellWord } from '@webhook-it/contracts';
import type { Incident } from './incident.js';
import type { Details, Tally } from './read-details.js';

const MAX_CONCURRENCY = 4096;

interface One extends Details {
  incident: Incident;
  name: string;
  counts: Omit<Tally, 'cause'>;
  nowMs: number;
}

interface Many {
  affected: number;
  /** The commonest. */
  cause: string;
  count: number;
}

/** `page` is the dashboard's page for it, under `/ui/`. */
type Words = Pick<AlertData, 'summary' | 'command'> & { page: string };

interface Wording {
  one(subject: One): Words & Pick<AlertData, 'cause' | 'count'>;
  many(subjects: Many): Words;
}

const encoded = encodeURIComponent;
const undelivered = ({ counts }: One): number => counts.waiting + counts.retrying + counts.failed;
const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;
const deliveries = (count: number): string => counted(count, 'delivery', 'deliveries');

/** A name may start with a dash, and would then be read as an option. */
const argument = (name: string): string => `${name.startsWith('-') ? '-- ' : ''}${shellWord(name)}`;

function lasted({ incident, nowMs }: One): string {
  const seconds = Math.max(((incident.endedAtMs ?? nowMs) - incident.sinceMs) / 1000, 1);
  const units = { day: 86_400, hour: 3600, minute: 60 };
  const [unit, size] = Object.entries(units).find(([, length]) => seconds >= 2 * length) ?? ['second', 1];
  return counted(Math.floor(seconds / size), unit);
}

/** With nothing undelivered, only the health has it, followed by details that may hold an address. */
function latestCause({ tallies, health }: One): string {
  return tallies[0]?.cause ?? health?.lastError?.split(/:| \(/)[0] ?? 'unknown';
}

function whyStuck({ name, policy, health }: One): Pick<AlertData, 'cause' | 'command'> {
  const { paused, ordered, ratePerSecond, maxConcurrency = 0 } = policy ?? {};
  const set = (flag: string): string => `wi destinations set ${flag} ${argument(name)}`;
  if (paused) return { cause: 'it is paused', command: `wi destinations resume ${argument(name)}` };
  if (health?.waitingFor)
    return { cause: `waiting for ${health.waitingFor}`, command: `wi destinations show ${argument(name)}` };
  if (ordered) return { cause: 'earlier events must go first', command: mendingCommand(name) };
  if (ratePerSecond)
    return { cause: 'more events come than its rate allows', command: set(`--rate ${ratePerSecond * 2}`) };
  return {
    cause: 'more events come than the receiver takes',
    command: set(`--max-concurrency ${Math.min(maxConcurrency * 2, MAX_CONCURRENCY)}`),
  };
}

const ALL_FAILURES = { command: 'wi failures', page: 'failures' };
const ALL_ALERTS = { command: 'wi alerts list', page: 'alerts' };
const STATUS = { command: 'wi status', page: '' };

export const WORDING: Record<AlertType, Wording> = {
  'webhook.destination_failing': {
    one: (it) => ({
      summary: `${it.name} has been failing for ${lasted(it)}: ${latestCause(it)}.`,
      cause: latestCause(it),
      count: undelivered(it),
      command: mendingCommand(it.name),
      page: `failures?destination=${encoded(it.name)}`,
    }),
    many: ({ affected, cause }) => ({
      summary: `${affected} destinations are failing, most often with ${cause}.`,
      ...ALL_FAILURES,
    }),
  },
  'webhook.destination_recovered': {
    one: (it) => ({
      summary: `${it.name} has recovered after ${lasted(it)}.`,
      cause: it.tallies[0]?.cause ?? 'a delivery succeeded',
      count: undelivered(it),
      command: mendingCommand(it.name),
      page: `destinations/${encoded(it.name)}`,
    }),
    many: ({ affected }) => ({ summary: `${affected} destinations have recovered.`, ...ALL_FAILURES }),
  },
  'webhook.deliveries_failed': {
    one({ name, incident, tallies }) {
      const cause = tallies.find(({ failed }) => failed > 0)?.cause ?? 'unknown';
      return {
        summary: `${deliveries(incident.unreported)} to ${name} failed for good: ${cause}.`,
        cause,
        count: incident.unreported,
        command: mendingCommand(name, { cause }),
        page: `failures?destination=${encoded(name)}`,
      };
    },
    many: ({ affected, cause, count }) => ({
      summary: `${deliveries(count)} to ${affected} destinations failed for good, most often with ${cause}.`,
      ...ALL_FAILURES,
    }),
  },
  'webhook.backlog_stuck': {
    one: (it) => ({
      summary: `A delivery to ${it.name} has waited ${lasted(it)} for its first attempt: ${whyStuck(it).cause}.`,
      ...whyStuck(it),
      count: it.counts.waiting,
      page: `destinations/${encoded(it.name)}`,
    }),
    many: ({ affected, count }) => ({
      summary: `${deliveries(count)} to ${affected} destinations are stuck before their first attempt.`,
      ...ALL_ALERTS,
    }),
  },
  'webhook.disabled': {
    one(it) {
      const cause = it.policy?.disabledReason ?? 'unknown';
      return {
        summary: `The webhook of ${it.incident.account} was disabled, and gets no new events: ${cause}.`,
        cause,
        count: undelivered(it),
        command: mendingCommand(it.name, { missed: true }),
        page: `accounts/${encoded(it.incident.account!)}`,
      };
    },
    many: ({ affected, cause }) => ({
      summary: `${affected} subscribers' webhooks were disabled, most often because ${cause}.`,
      ...ALL_ALERTS,
    }),
  },
  'webhook.signatures_rejected': {
    one: (it) => ({
      summary: `The endpoint ${it.name} has rejected ${counted(it.counts.failed, 'request')}: ${latestCause(it)}.`,
      cause: latestCause(it),
      count: it.counts.failed,
      command: `wi replay --endpoint ${shellWord(it.name)} --status rejected`,
      page: `events?endpoint=${encoded(it.name)}&status=rejected`,
    }),
    many: ({ affected, cause, count }) => ({
      summary: `${affected} endpoints have rejected ${count} requests, most often with ${cause}.`,
      ...ALL_ALERTS,
    }),
  },
  'webhook.endpoint_silent': {
    one: (it) => ({
      summary: `The endpoint ${it.name} has had no event for ${lasted(it)}.`,
      cause: 'no events',
      count: 0,
      command: `wi endpoints show ${argument(it.name)}`,
      page: `endpoints/${it.name}`,
    }),
    many: ({ affected }) => ({ summary: `${affected} endpoints have gone silent.`, ...ALL_ALERTS }),
  },
  'webhook.outbox_stuck': {
    one(it) {
      const cause = it.outbox?.stuckBecause ?? 'unknown';
      const summary = `The outbox in ${it.name} has been stuck for ${lasted(it)}: ${cause}.`;
      return { summary, cause, count: 0, ...STATUS };
    },
    many: ({ affected }) => ({ summary: `${affected} outboxes are stuck.`, ...STATUS }),
  },
  'webhook.outbox_rows_failed': {
    one({ name, outbox }) {
      const count = outbox?.failedRows ?? 0;
      const summary = `${counted(count, 'row')} of the outbox in ${name} cannot be published.`;
      return { summary, cause: 'rows cannot be published', count, ...STATUS };
    },
    many: ({ affected, count }) => ({
      summary: `${count} rows of ${affected} outboxes cannot be published.`,
      ...STATUS,
    }),
  },
};
