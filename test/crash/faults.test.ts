import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Cluster } from './cluster.js';
import { type Fault, FAULTS, PARTS } from './faults.js';
import { ordeal } from './ordeal.js';
import { audit, NOTHING_WRONG, Traffic } from './traffic.js';

const FAULTS_IN_MIXES = Number(process.env.CRASH_FAULTS ?? 4);
const SEED = Number(process.env.TEST_SEED ?? 4505);
/** Only the long run has the machine to itself, so only it holds recovery to the clock. */
const IS_LONG_RUN = process.env.CRASH_FAULTS !== undefined;
/** A mix spends most of its time waiting for a lease to end, so the long run spreads them over several clusters. */
const LANES = IS_LONG_RUN ? 3 : 1;
/** Two workers' worth of requests in flight and unrecorded, under this load. */
const MOST_IN_FLIGHT = 100;

type Lane = { cluster: Cluster; traffic: Traffic };
const lanes: Lane[] = [];
const reports: Record<string, object> = {};

async function addLane() {
  const cluster = await Cluster.start();
  const ingestUrls = cluster.gateway.all('ingest').map(({ url }) => url);
  lanes.push({ cluster, traffic: await Traffic.create(cluster.gateway.client, ingestUrls) });
}

beforeAll(addLane);

afterAll(async () => {
  if (IS_LONG_RUN) {
    const ledgers = lanes.map(({ traffic }) => traffic.ledger);
    console.table(reports);
    console.table(
      ledgers.map((ledger) => ({ acknowledged: ledger.filter(({ id }) => id).length, ...audit(ledger) })),
    );
  }
  await Promise.all(lanes.flatMap(({ cluster, traffic }) => [traffic.close(), cluster.destroy()]));
});

async function expectSurvival(title: string, faults: Fault[], { cluster, traffic } = lanes[0]!) {
  const report = await ordeal(cluster, traffic, faults);
  const { acknowledged, repeated, slowestAnswerMs, coldAfterMs, flowAfterMs } = report;
  reports[title] = { acknowledged, repeated, slowestAnswerMs, coldAfterMs, flowAfterMs };

  const names = faults.map(({ name }) => name).join(' + ');
  expect(report, names).toMatchObject({
    ...NOTHING_WRONG,
    undelivered: 0,
    failedUntold: [],
    diedByThemselves: [],
    waitedInVainFor: [],
  });
  expect(acknowledged, names).toBeGreaterThan(0);
  expect(report.inOrder, names).toBeGreaterThan(1);
  expect(repeated, names).toBeLessThanOrEqual(faults.some(({ mayRepeat }) => mayRepeat) ? MOST_IN_FLIGHT : 0);
  // Ingest may have handed a failure over, and then been unable to record that.
  const mayGoUnrecorded = faults.some(
    ({ part, stopsEveryIngest }) => stopsEveryIngest || part === 'ingest' || part === 'postgres',
  );
  expect(report.retriedThoughAnswered, names).toBeLessThanOrEqual(mayGoUnrecorded ? MOST_IN_FLIGHT : 0);
  return report;
}

function seededMixes() {
  const oneOrNone = PARTS.map((part) =>
    fc.option(fc.constantFrom(...FAULTS.filter((fault) => fault.part === part))),
  );
  const anyMix = fc.noBias(fc.tuple(...oneOrNone)).map((mix) => mix.filter((fault) => fault !== null));
  const mixes: Fault[][] = [];
  for (const mix of fc.sample(anyMix, { seed: SEED, numRuns: 2 * FAULTS_IN_MIXES })) {
    if (mix.length > 1 && mixes.flat().length < FAULTS_IN_MIXES) mixes.push(mix);
  }
  return mixes;
}

describe('nothing acknowledged is lost or altered when', { timeout: 300_000 }, () => {
  it.each(FAULTS.map((fault) => [fault.name, fault] as const))('%s', async (name, fault) => {
    const { statusesDuring, slowestAnswerMs, coldAfterMs, flowAfterMs } = await expectSurvival(name, [fault]);
    // When connections are only cut, a request may or may not be using one.
    const expected = fault.stopsWrites ? [503] : fault.part === 'postgres' ? [200, 503] : [200];
    expect(statusesDuring.filter((status) => !expected.includes(status!))).toEqual([]);
    expect(statusesDuring.length === 0).toBe(fault.stopsEveryIngest ?? false);
    if (!IS_LONG_RUN) return;
    expect(slowestAnswerMs).toBeLessThan(3000);
    expect(flowAfterMs).toBeLessThan(30_000);
    expect(fault.part === 'redis' ? coldAfterMs : 0).toBeLessThan(5000);
  });

  it(
    `${FAULTS_IN_MIXES} faults or more come in mixes of seed ${SEED}`,
    { timeout: FAULTS_IN_MIXES * 60_000 },
    async () => {
      while (lanes.length < LANES) await addLane();
      const mixes = seededMixes().entries();
      const takeTurns = async (lane: Lane) => {
        for (const [index, mix] of mixes)
          await expectSurvival(`mix ${index + 1}, of ${mix.length}`, mix, lane);
      };
      // Every lane runs to its end, so that each failure is shown and no ledger is read with events in flight.
      const ends = await Promise.allSettled(lanes.map(takeTurns));
      expect(ends.filter(({ status }) => status === 'rejected')).toEqual([]);
    },
  );

  it('Redis is gone for good', async () => {
    const { cluster } = lanes[0]!;
    await cluster.redis.stop();
    await expectSurvival('Redis is gone for good', [
      { name: 'a restart', part: 'redis', strike: () => cluster.restart(cluster.gateway.apps) },
    ]);
  });
});
