import { execFileSync } from 'node:child_process';
import { ALERT_TYPE_NAMES, alertDataSchema, type AlertType } from '@webhook-it/contracts';
import { expect, it } from 'vitest';
import { type Context, describeAlert } from './describe.js';
import { type Incident, newIncident } from './incident.js';

const POLICY = {
  paused: true,
  ordered: false,
  ratePerSecond: null,
  maxConcurrency: 32,
  disabledReason: 'gone',
};
const CONTEXT: Context = {
  adminUrl: 'https://admin.test/hooks',
  nowMs: 300_000,
  detailsOf: ({ name }) => ({
    policy: { ...POLICY, name },
    tallies: [
      { cause: 'timeout', waiting: 0, retrying: 2, failed: 0 },
      { cause: 'HTTP 500', waiting: 0, retrying: 1, failed: 4 },
      { cause: null, waiting: 8, retrying: 0, failed: 0 },
    ],
  }),
};

const incidentOf = (name: string): Incident => ({
  ...newIncident('webhook.destination_failing', name, 0),
  account: 'acme',
  unreported: 3,
});
const dataOf = (type: AlertType, ...names: string[]) =>
  describeAlert({ type, key: 'inc_1', incidents: names.map(incidentOf) }, CONTEXT);

it('names the destination, the latest cause, the counts, a link and the command', () => {
  expect(dataOf('webhook.destination_failing', 'team/shop')).toEqual({
    incident: 'inc_1',
    summary: 'team/shop has been failing for 5 minutes: timeout.',
    destination: 'team/shop',
    account: 'acme',
    cause: 'timeout',
    causes: [
      { cause: 'HTTP 500', count: 5 },
      { cause: 'timeout', count: 2 },
    ],
    count: 15,
    counts: { waiting: 8, retrying: 3, failed: 4 },
    since: '1970-01-01T00:00:00.000Z',
    link: 'https://admin.test/hooks/ui/failures?destination=team%2Fshop',
    command: 'wi replay --destination team/shop --status undelivered',
  });
});

it('sums up many subjects, and lists twenty', () => {
  const names = Array.from({ length: 1000 }, (_, index) => `shop-${index}`);
  expect(dataOf('webhook.deliveries_failed', ...names)).toMatchObject({
    summary: '3000 deliveries to 1000 destinations failed for good, most often with HTTP 500.',
    affected: 1000,
    destinations: { length: 20 },
    counts: { failed: 4000 },
  });
});

it.each(ALERT_TYPE_NAMES)('%s fits its schema, and a shell reads its command as meant', (type) => {
  const name = `~root/$(echo a) \`echo b\`; 'c' "d" *`;
  const data = alertDataSchema.strict().parse(dataOf(type, name));
  alertDataSchema.strict().parse(dataOf(type, 'one', 'other'));
  const words = execFileSync('sh', ['-c', `wi() { printf '%s\\n' "$@"; }; ${data.command}`]).toString();
  expect(words.split('\n')).toContain(data.outbox === name ? 'status' : name);
});

it('keeps a name that starts with a dash from being an option', () => {
  expect(dataOf('webhook.backlog_stuck', '-h').command).toBe('wi destinations resume -- -h');
});
