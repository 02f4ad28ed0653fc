import { setTimeout as sleep } from 'node:timers/promises';
import { firstEventIdAt } from '@webhook-it/core/platform/database';
import { until } from '../support/index.js';
import { addRoutes, type Figures, measure, settle, using } from './measure.js';
import { spread } from './report.js';
import { webhooks } from './requests.js';
import { Sink } from './sink.js';
import type { Product } from './systems.js';
import {
  type Context,
  EVENTS,
  GITHUB,
  type Scenario,
  warmThenMeasure,
  withGateway,
} from './throughput-scenarios.js';
import { mapValues, prefixed, residentMegabytes, watchUsage } from './usage.js';

const MILLION = 1_000_000;
const HANGING = 200;

type Gateway = Required<Product>;

const appMegabytes = ({ pids: { ingest, worker, admin } }: Gateway) =>
  mapValues({ ingest: ingest!, worker: worker!, admin: admin! }, residentMegabytes);
const number = async (gateway: Gateway, query: string) =>
  Number(Object.values((await gateway.sql(query))[0])[0]);

/** Copies stored events into the past, each with a pending delivery. Sending them all would only take longer. */
async function seedBacklog(gateway: Gateway, destination: string, count: number) {
  await gateway.sql(
    `WITH samples AS MATERIALIZED (SELECT row_number() OVER () AS position, * FROM events WHERE endpoint = 'e0' LIMIT ${GITHUB.length}),
     copied AS (
       INSERT INTO events (id, received_at, size, unrouted, endpoint, method, suffix, query, format, headers, body)
       SELECT ($1 || '7000' || lpad(to_hex(copy * 1000 + position), 16, '0'))::uuid, now() - interval '1 hour', size, false, $2,
              method, suffix, query, format, headers, body
       FROM generate_series(1, $3 / ${GITHUB.length} + 1) AS copy, LATERAL (SELECT * FROM samples WHERE copy > 0 OFFSET 0) AS sample LIMIT $3
       RETURNING id)
     INSERT INTO deliveries (event_id, destination_id) SELECT id, (SELECT id FROM destinations WHERE name = $2) FROM copied`,
    [firstEventIdAt(Date.now() - 3_600_000).slice(0, 14), destination, count],
  );
}

async function drainBacklog(gateway: Gateway, sink: Sink): Promise<Figures> {
  sink.ledger = undefined;
  const before = sink.requestCount;
  const megabytesAfter = async (count: number) => {
    while (sink.requestCount - before < count && performance.now() - startedAtMs < 900_000) await sleep(100);
    return appMegabytes(gateway).worker!;
  };

  const startedAtMs = performance.now();
  await gateway.client.destinations.update('backlog0', { paused: false, url: sink.url });
  const [earlyMB, lateMB] = [await megabytesAfter(MILLION / 10), await megabytesAfter(MILLION)];
  await settle(gateway, MILLION);
  if (sink.requestCount - before !== MILLION)
    throw new Error(`${sink.requestCount - before} requests for a million deliveries`);
  return {
    perSecond: MILLION / ((performance.now() - startedAtMs) / 1000),
    'workerMB early': earlyMB,
    'workerMB late': lateMB,
  };
}

/** Takes turns with a gateway that has nothing stored, since the machine's speed drifts over the minutes that seeding takes. */
function compareWithEmpty(full: Gateway, fullSink: Sink, context: Context): Promise<Figures> {
  const rateOf = async (gateway: Gateway, sink: Sink) =>
    (await warmThenMeasure(gateway, sink, EVENTS, () => webhooks(GITHUB))).perSecond!;
  const use = async (empty: Gateway, emptySink: Sink) => {
    await addRoutes(empty, 1, { url: emptySink.url });
    const runs: Figures[] = [];
    for (let round = 0; round < 3; round++)
      runs.push({ empty: await rateOf(empty, emptySink), full: await rateOf(full, fullSink) });
    return { ...prefixed('empty', spread({ runs }, 'empty')), ...prefixed('full', spread({ runs }, 'full')) };
  };
  return withGateway(context, use, { env: { WI_REDIS_URL: `${context.servers.redis.url}/1` } });
}

/** Each runs once, after the rounds. */
export const LONG_SCENARIOS: Record<string, Scenario> = {
  cost: {
    title: 'Cost per event in the database',
    run: (context) =>
      withGateway(context, async (gateway, sink) => {
        await addRoutes(gateway, 1, { url: sink.url });
        await gateway.sql('CREATE EXTENSION pg_stat_statements; SELECT pg_stat_statements_reset()');
        const totals = async () => ({
          statements: await number(gateway, 'SELECT sum(calls) FROM pg_stat_statements'),
          walBytes: await number(gateway, `SELECT pg_current_wal_lsn() - '0/0'`),
          diskBytes: await number(gateway, 'SELECT pg_database_size(current_database())'),
        });
        const before: Figures = await totals();
        await measure(gateway, sink, { count: EVENTS, requests: webhooks(GITHUB) });
        console.table(
          await gateway.sql(
            `SELECT left(regexp_replace(query, '\\s+', ' ', 'g'), 60) AS statement, calls::int, round(total_exec_time)::int AS ms FROM pg_stat_statements ORDER BY 3 DESC LIMIT 6`,
          ),
        );
        return mapValues(await totals(), (total, name) => (total - before[name]!) / EVENTS);
      }),
  },

  idle: {
    title: 'Idle, 1,000 destinations',
    run: (context) =>
      withGateway(context, async (gateway, sink) => {
        await addRoutes(gateway, 1000, { url: sink.url });
        await measure(gateway, sink, { count: 1000, requests: webhooks(GITHUB, 1000) });
        await until(
          'every lease to be given back',
          async () => (await number(gateway, 'SELECT count(lease_token) FROM destination_states')) === 0,
          60_000,
        );
        // In their first quiet minute the apps hand memory back, which takes a few full collections.
        await sleep(45_000);
        const usage = watchUsage(gateway.pids);
        await sleep(60_000);
        const percents = mapValues(usage.stop().cpuMs, (ms) => ms / 600);
        return {
          percentOfCore: Object.values(percents).reduce((total, each) => total + each),
          ...prefixed('percent', percents),
          ...prefixed('MB', appMegabytes(gateway)),
        };
      }),
  },

  million: {
    title: 'A million events',
    run: (context) =>
      withGateway(context, async (gateway, sink) => {
        const requests = webhooks(GITHUB);
        await addRoutes(gateway, 1, { url: sink.url });
        await measure(gateway, sink, { count: EVENTS / 4, requests });

        const isolation = await using(Sink.start(Infinity), async (hanging) => {
          const { url } = hanging;
          await addRoutes(gateway, 1, { url, paused: true }, 'backlog');
          await seedBacklog(gateway, 'backlog0', MILLION);
          await addRoutes(
            gateway,
            HANGING,
            { url, maxConcurrency: 32, timeoutSeconds: 120, retrySchedule: [] },
            'hanging',
          );
          await gateway.sql(`INSERT INTO deliveries (event_id, destination_id)
            SELECT event.id, destinations.id FROM destinations, (SELECT id FROM events LIMIT 64) AS event WHERE name LIKE 'hanging%'`);
          await gateway.sql('VACUUM ANALYZE');
          await gateway.sql('CHECKPOINT');
          await gateway.client.destinations.update('backlog0', {
            paused: false,
            timeoutSeconds: 120,
            retrySchedule: [0],
          });
          // Each gets only its share of the worker's sockets.
          await until('all to hang', () => hanging.requestCount > HANGING * 2);

          await measure(gateway, sink, { count: 1000, perSecond: 500, requests });
          const { figures } = await measure(gateway, sink, { count: 10_000, perSecond: 500, requests });
          await gateway.client.destinations.update('backlog0', { paused: true });
          for (let index = 0; index < HANGING; index++)
            await gateway.client.destinations.remove(`hanging${index}`);
          return { arrivalP99Ms: figures.arrivalP99Ms!, workerMB: figures['peakMB worker']! };
        });

        const drain = await drainBacklog(gateway, sink);
        const stored = await compareWithEmpty(gateway, sink, context);
        return {
          ...prefixed('isolation', isolation),
          ...prefixed('drain', drain),
          ...prefixed('stored', stored),
        };
      }),
  },

  soak: {
    title: 'Five minutes at 70% of the top rate, keeping 30 seconds',
    run(context) {
      const use = async (gateway: Gateway, sink: Sink) => {
        await addRoutes(gateway, 1, { url: sink.url });
        const requests = webhooks(GITHUB);
        await measure(gateway, sink, { count: EVENTS / 4, requests });

        const perMinute = Math.round(context.topRate() * 0.7 * 60);
        const levels: Figures[] = [];
        const sampleLevels = async () => {
          const backlog = sink.ledger!.acknowledgedAtMs.findLastIndex(Boolean) + 1 - sink.ledger!.arrived;
          const databaseMB = (await number(gateway, 'SELECT pg_database_size(current_database())')) / 1e6;
          levels.push({ backlog, databaseMB, ...prefixed('MB', appMegabytes(gateway)) });
        };
        const sampler = setInterval(sampleLevels, 59_800);
        const { ledger } = await measure(gateway, sink, {
          count: 5 * perMinute,
          perSecond: perMinute / 60,
          requests,
        }).finally(() => clearInterval(sampler));

        const minutes = levels.slice(0, 5).map((level, minute) =>
          prefixed(`minute ${minute + 1}`, {
            ...ledger.latencies(minute * perMinute, (minute + 1) * perMinute),
            ...level,
          }),
        );
        return Object.assign({ perSecond: perMinute / 60 }, ...minutes);
      };
      return withGateway(context, use, { env: { WI_RETENTION_DAYS: String(30 / 86_400) } });
    },
  },
};
