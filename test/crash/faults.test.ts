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
/** Two workers' worth of requests in flight and unrecorded, under this load. */
const MOST_IN_FLIGHT = 100;

let cluster: Cluster;
let traffic: Traffic;
const reports: Record<string, object> = {};

beforeAll(async () => {
  cluster = await Cluster.start();
  traffic = await Traffic.create(
    cluster.gateway.client,
    cluster.gateway.all('ingest').map(({ url }) => url),
  );
});

afterAll(async () => {
  if (IS_LONG_RUN) {
    console.table(reports);
    console.log({ acknowledged: traffic.ledger.filter(({ id }) => id).length, ...audit(traffic.ledger) });
  }
  await traffic.close();
  await cluster.destroy();
});

async function expectSurvival(title: string, faults: Fault[]) {
  const report = await ordeal(cluster, traffic, faults);
  const { acknowledged, repeated, slowestAnswerMs, coldAfterMs, flowAfterMs } = report;
  reports[title] = { acknowledged, repeated, slowestAnswerMs, coldAfterMs, flowAfterMs };

  expect(report).toMatchObject({ ...NOTHING_WRONG, undelivered: 0, diedByThemselves: [] });
  expect(acknowledged).toBeGreaterThan(0);
  expect(repeated).toBeLessThanOrEqual(faults.some(({ mayRepeat }) => mayRepeat) ? MOST_IN_FLIGHT : 0);
  return report;
}

function seededMixes() {
  const oneOrNone = PARTS.map((part) =>
    fc.option(fc.constantFrom(...FAULTS.filter((fault) => fault.part === part))),
  );
  const anyMix = fc.noBias(fc.tuple(...oneOrNone)).map((mix) => mix.filter((fault) => fault !== null));
  let total = 0;
  return fc
    .sample(
      anyMix.filter((mix) => mix.length > 1),
      { seed: SEED, numRuns: FAULTS_IN_MIXES },
    )
    .filter((mix) => (total += mix.length) - mix.length < FAULTS_IN_MIXES);
}

describe('nothing acknowledged is lost or altered when', { timeout: 300_000 }, () => {
  it.each(FAULTS.map((fault) => [fault.name, fault] as const))('%s', async (name, fault) => {
    const { statusesDuring, slowestAnswerMs, coldAfterMs, flowAfterMs } = await expectSurvival(name, [fault]);
    expect(statusesDuring).toEqual(
      fault.stopsWrites ? [503] : fault.part === 'redis' ? [200] : expect.any(Array),
    );
    if (!IS_LONG_RUN) return;
    expect(slowestAnswerMs).toBeLessThan(3000);
    expect(flowAfterMs).toBeLessThan(30_000);
    expect(fault.part === 'redis' ? coldAfterMs : 0).toBeLessThan(5000);
  });

  const titled = seededMixes().map(
    (mix, index) => [index + 1, mix.map(({ name }) => name).join(' + '), mix] as const,
  );
  it.each(titled)('mix %d: %s', (number, _, mix) => expectSurvival(`mix ${number} of ${mix.length}`, mix));

  it('Redis is gone for good', async () => {
    await cluster.redis.stop();
    await expectSurvival('Redis is gone for good', [
      { name: 'a restart', part: 'redis', strike: () => cluster.restart(cluster.gateway.apps) },
    ]);
  });
});
