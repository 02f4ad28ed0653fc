// npm run bench:compare -- <a built checkout> [turns]
// This checkout, the other and the Graphile baseline all stay up and take turns of a few seconds,
// so that the machine's drift hits them alike.
import { PostgresServer, RedisServer } from '../support/index.js';
import { addRoutes, type Figures, measure, using } from './measure.js';
import { playRoleOr, startGraphile } from './references.js';
import { payloads, webhooks } from './requests.js';
import { Sink } from './sink.js';
import { POSTGRES_SETTINGS, startGateway, type System } from './systems.js';

/** Enough that the wait for the last records, up to 100 ms, is a small part of a turn. */
const EVENTS_PER_TURN = 12_000;
const WARM_UP_TURNS = 4;

await playRoleOr(async () => {
  const [checkout, turns = '12'] = process.argv.slice(2);
  if (!checkout) throw new Error('name the folder of a built checkout to compare with');
  const servers = {
    postgres: await PostgresServer.create(POSTGRES_SETTINGS),
    redis: await RedisServer.create(),
  };
  try {
    await using(Sink.start(), (sink) =>
      using(startGateway(servers), (ours) =>
        using(startGateway(servers, {}, checkout), (theirs) =>
          using(startGraphile(servers, sink.url), async (baseline) => {
            for (const gateway of [ours, theirs]) await addRoutes(gateway, 1, { url: sink.url });
            report(await inTurns([ours, theirs, baseline], sink, Number(turns)));
          }),
        ),
      ),
    );
  } finally {
    await Promise.all([servers.postgres.destroy(), servers.redis.stop()]);
  }
});

/** Each system's runs. The order is reversed from turn to turn. */
async function inTurns(systems: System[], sink: Sink, turns: number) {
  const load = { count: EVENTS_PER_TURN, requests: webhooks(payloads()), connections: 64 };
  const sides = systems.map((system) => ({ system, runs: [] as Figures[] }));
  for (let turn = -WARM_UP_TURNS; turn < turns; turn++) {
    for (const { system, runs } of turn % 2 ? sides : sides.toReversed()) {
      const { figures } = await measure(system, sink, load);
      if (turn >= 0) runs.push(figures);
    }
  }
  return sides.map(({ runs }) => runs);
}

function report(runsBySystem: Figures[][]) {
  const [ours, other, baseline] = runsBySystem.map((runs) => {
    const mean = (read: (figures: Figures) => number) =>
      runs.reduce((sum, figures) => sum + read(figures), 0) / runs.length;
    const costs = ['ingest', 'worker', 'postgres'].map((part) => [
      `${part}, µs`,
      Math.round(mean((figures) => figures[`cpuUs ${part}`]!)),
    ]);
    return {
      'events a second': Math.round(1 / mean(({ perSecond }) => 1 / perSecond!)),
      ...Object.fromEntries(costs),
    } as Figures;
  });
  console.table({ 'this checkout': ours, 'the other': other, 'Graphile Worker': baseline });
  const over = (figures: Figures) => (ours!['events a second']! / figures['events a second']!).toFixed(2);
  console.log(`${over(other!)} times the other; the goal against 0.1.0 is 1.25`);
  console.log(`${over(baseline!)} times Graphile Worker; the goal is 2`);
}
