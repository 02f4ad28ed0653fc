import { describe, expect, it } from 'vitest';
import { type Alert, type AlertState, changesBetween, decide } from './decide.js';
import {
  type Facts,
  HOUR_MS,
  idOf,
  newIncident,
  type OutboxFacts,
  type WatchedDestination,
} from './incident.js';

const SECOND = 1000;
const MINUTE = 60_000;
const USUAL = { account: null, alertFormat: null, enabled: true, paused: false, isSuspended: false };

/** A gateway whose clock starts a day after it was installed. */
class World {
  nowMs = 24 * HOUR_MS;
  installedAtMs = 0;
  workerStartedAtMs = 0;
  state: AlertState = { incidents: [], paces: {} };
  readonly destinations = new Map<string, WatchedDestination>();
  readonly failing = new Map<string, { sinceMs: number; spellStartedAtMs: number | null }>();
  readonly waitingSince = new Map<string, number>();
  readonly withFailures = new Set<string>();
  readonly disabled = new Set<string>();
  readonly lastRejectionAt = new Map<string, number>();
  readonly expecting = new Map<string, { everyMs: number; lastEventAtMs: number | null }>();
  readonly outboxes = new Map<string, OutboxFacts>();
  private keys = 0;

  readonly destinationOf: Facts['destinationOf'] = (id) => this.destinations.get(id);

  add(name: string, policy: Partial<WatchedDestination> = {}): this {
    this.destinations.set(name, { ...USUAL, name, alertAfterSeconds: 300, ...policy });
    return this;
  }

  fail(name: string): this {
    this.failing.set(name, { sinceMs: this.nowMs, spellStartedAtMs: this.nowMs });
    return this;
  }

  /** As `countNewFailures` does it. */
  failForGood(name: string, count: number): void {
    const fresh = newIncident('webhook.deliveries_failed', name, this.nowMs);
    const stored = this.state.incidents.find((one) => idOf(one) === idOf(fresh)) ?? fresh;
    const others = this.state.incidents.filter((one) => one !== stored);
    const counted = { ...stored, endedAtMs: null, unreported: stored.unreported + count };
    this.state = { ...this.state, incidents: [...others, counted] };
    this.withFailures.add(name);
  }

  /** Decides once in each step. The state goes through JSON, as it goes through the database. */
  run(forMs = SECOND, stepMs = SECOND): Alert[] {
    const raised: Alert[] = [];
    for (const endMs = this.nowMs + forMs; this.nowMs < endMs;) {
      this.nowMs += stepMs;
      const { alerts, ...state } = decide(this.state, this, () => `inc_${++this.keys}`);
      this.state = JSON.parse(JSON.stringify(state)) as AlertState;
      raised.push(...alerts);
    }
    return raised;
  }

  types(forMs?: number): string[] {
    return this.run(forMs).map(({ type }) => type.replace('webhook.', ''));
  }
}

describe('a destination that fails', () => {
  it('is reported once at its time, and once more, under the same key, at its first success', () => {
    const world = new World().add('shop').fail('shop');
    expect(world.types(299 * SECOND)).toEqual([]);
    const [failing, ...repeats] = [...world.run(), ...world.run(3 * HOUR_MS, MINUTE)];
    expect([failing!.type, repeats]).toEqual(['webhook.destination_failing', []]);

    world.failing.clear();
    expect(world.run(10 * MINUTE)).toMatchObject([
      { type: 'webhook.destination_recovered', key: failing!.key },
    ]);
    expect(world.state).toEqual({ incidents: [], paces: {} });
  });

  it('raises nothing if it recovers in time', () => {
    const world = new World().add('shop').fail('shop');
    const early = world.types(299 * SECOND);
    world.failing.clear();
    expect([early, world.types(10 * MINUTE)]).toEqual([[], []]);
  });

  it('has recovered even if it fails again between two looks, which is a new incident', () => {
    const world = new World().add('shop').fail('shop');
    const [first] = world.run(6 * MINUTE);
    const [recovered, second] = world.fail('shop').run(6 * MINUTE);
    expect(recovered).toMatchObject({ type: 'webhook.destination_recovered', key: first!.key });
    expect(second!.type).toBe('webhook.destination_failing');
    expect(second!.key).not.toBe(first!.key);
  });

  it('is not reported while paused, nor for a failure from before the upgrade', () => {
    const world = new World().add('paused', { paused: true, isSuspended: true }).add('old').fail('paused');
    world.failing.set('old', { sinceMs: 0, spellStartedAtMs: null });
    expect(world.types(10 * MINUTE)).toEqual([]);
  });

  it('is not said to have recovered when it is deleted', () => {
    const world = new World().add('shop').fail('shop');
    world.run(6 * MINUTE);
    world.destinations.clear();
    world.failing.clear();
    expect([world.types(2 * MINUTE), world.state.incidents]).toEqual([[], []]);
  });
});

describe('deliveries that fail for good', () => {
  const countsIn = (alerts: Alert[]): number[] => alerts.map(({ incidents }) => incidents[0]!.unreported);

  it('are reported at once, then hourly with the count since, and not when there are no more', () => {
    const world = new World().add('shop');
    world.failForGood('shop', 2);
    expect(countsIn(world.run())).toEqual([2]);
    world.failForGood('shop', 3);
    expect(world.run(59 * MINUTE)).toEqual([]);
    world.failForGood('shop', 4);
    expect(countsIn(world.run(3 * HOUR_MS, MINUTE))).toEqual([7]);
  });

  it('keep to the hour though they were replayed in between, and are not reported once replayed', () => {
    const world = new World().add('shop');
    for (const expected of [['deliveries_failed'], []]) {
      world.failForGood('shop', 1);
      expect(world.types(MINUTE)).toEqual(expected);
      world.withFailures.clear();
      world.run();
    }
    expect([world.run(2 * HOUR_MS, MINUTE), world.state.incidents]).toEqual([[], []]);
  });
});

describe('a backlog', () => {
  it('is reported once while it hovers around the limit, and again after it has drained', () => {
    const world = new World().add('shop');
    const typesAfterWait = (seconds: number): string[] => {
      world.waitingSince.set('shop', world.nowMs - seconds * SECOND);
      return world.types();
    };
    const stuck = ['backlog_stuck'];
    expect([290, 310, 290, 310, 10, 310].map(typesAfterWait)).toEqual([[], stuck, [], [], [], stuck]);
  });

  it('belongs to the outage that caused it, unless it is still there long after', () => {
    const world = new World().add('shop').fail('shop');
    world.waitingSince.set('shop', world.nowMs - SECOND);
    expect(world.types(20 * MINUTE)).toEqual(['destination_failing']);
    world.failing.clear();
    expect(world.types(299 * SECOND)).toEqual(['destination_recovered']);
    expect(world.types(MINUTE)).toEqual(['backlog_stuck']);
  });

  it('is reported behind a pause, but not while it waits for a subscriber to verify', () => {
    const world = new World()
      .add('paused', { paused: true, isSuspended: true })
      .add('new', { isSuspended: true });
    world.waitingSince.set('paused', 1).set('new', 1);
    expect(world.run(MINUTE)).toMatchObject([{ incidents: [{ name: 'paused' }] }]);
  });

  it.each([
    ['workerStartedAtMs', 60],
    ['installedAtMs', 300],
  ] as const)('gets time to drain after %s', (start, seconds) => {
    const world = new World().add('shop');
    world.waitingSince.set('shop', 1);
    world[start] = world.nowMs;
    expect([world.types((seconds - 1) * SECOND), world.types()]).toEqual([[], ['backlog_stuck']]);
  });
});

it('reports a webhook each time that it is disabled', () => {
  const world = new World().add('webhook:acme', { account: 'acme' });
  for (let round = 0; round < 2; round++) {
    world.disabled.add('webhook:acme');
    expect(world.types(MINUTE)).toEqual(['disabled']);
    world.disabled.clear();
    world.run();
  }
});

describe('an endpoint', () => {
  it('that goes on rejecting is reported hourly, and one that has stopped is not', () => {
    const world = new World();
    const hours = Array.from({ length: 150 }, () => {
      world.lastRejectionAt.set('stripe', world.nowMs);
      return world.run(MINUTE, MINUTE).length;
    });
    expect(hours.flatMap((alerts, minute) => (alerts ? [minute] : []))).toEqual([0, 61, 122]);
    expect(world.run(59 * MINUTE, MINUTE)).toEqual([]);
  });

  it('is not reported for what it rejected before the upgrade', () => {
    const world = new World();
    world.installedAtMs = world.nowMs;
    world.lastRejectionAt.set('stripe', world.nowMs - MINUTE);
    expect(world.types(MINUTE)).toEqual([]);
  });

  it('is silent a whole period after the expectation was set or the last event came, once each time', () => {
    const world = new World();
    for (const lastEventAt of [() => 5, () => world.nowMs]) {
      world.expecting.set('stripe', { everyMs: 10 * MINUTE, lastEventAtMs: lastEventAt() });
      expect([world.types(599 * SECOND), world.types(30 * MINUTE)]).toEqual([[], ['endpoint_silent']]);
    }
  });

  it('is not taken for silent because retention has deleted its last event', () => {
    const world = new World();
    const expectation = { everyMs: 10 * MINUTE, lastEventAtMs: null };
    world.expecting.set('stripe', expectation);
    world.run(9 * MINUTE);
    world.expecting.set('stripe', { ...expectation, lastEventAtMs: world.nowMs });
    world.run();
    world.expecting.set('stripe', expectation);
    expect(world.types(9 * MINUTE)).toEqual([]);
  });
});

describe('an outage of 1,000 subscribers', () => {
  const NAMES = Array.from({ length: 1000 }, (_, index) => `webhook:${index}`);
  const namesIn = (alerts: Alert[]): string[] =>
    alerts.flatMap(({ incidents }) => incidents.map(({ name }) => name)).sort();

  it.each([
    [1, 1],
    [10, 2],
    [250, 11],
  ])('that spreads over %i s is %i messages that name each once, and as many recoveries', (seconds, most) => {
    const world = new World();
    const each = NAMES.length / seconds;
    const alerts = Array.from({ length: seconds }, (_, second) => {
      for (const name of NAMES.slice(second * each, (second + 1) * each))
        world.add(name, { account: name, alertAfterSeconds: 1 }).fail(name);
      return world.run();
    }).flat();
    alerts.push(...world.run(10 * MINUTE, 10 * SECOND));
    expect([alerts.length, namesIn(alerts)]).toEqual([most, NAMES.toSorted()]);

    world.failing.clear();
    expect(world.run().map(({ key }) => key)).toEqual(alerts.map(({ key }) => key));
  });

  it('tells of those that have recovered while others still fail, and hides no alert of another kind', () => {
    const world = new World().add('shop').fail('shop').add('pager', { alertFormat: 'json' }).fail('pager');
    for (const name of NAMES) world.add(name, { account: name }).fail(name);
    expect(world.run(5 * MINUTE, MINUTE).map(({ incidents }) => incidents.length)).toEqual([1, 1, 1000]);

    for (const name of NAMES.slice(1)) world.failing.delete(name);
    expect(world.run(4 * MINUTE, MINUTE)).toEqual([]);
    expect(world.run(2 * MINUTE, MINUTE)).toMatchObject([{ stillFailing: 1, incidents: { length: 999 } }]);
    world.failing.delete(NAMES[0]!);
    expect(world.run()).toMatchObject([{ stillFailing: 0, incidents: [{ name: NAMES[0] }] }]);
  });
});

it('has nothing to write while nothing changes', () => {
  const world = new World().add('shop').fail('shop');
  world.expecting.set('stripe', { everyMs: HOUR_MS, lastEventAtMs: null });
  world.run(10 * MINUTE);
  const before = world.state;
  world.run(10 * MINUTE);
  expect([before.incidents.length, changesBetween(before, world.state)]).toEqual([2, undefined]);
});

describe('an outbox', () => {
  it('is reported once it has been stuck for a minute on end', () => {
    const world = new World();
    const beStuck = (stuckBecause?: string) => world.outboxes.set('shop', { stuckBecause, failedRows: 0 });
    for (const cause of ['unreadable', undefined, 'unreadable']) {
      beStuck(cause);
      expect(world.types(50 * SECOND)).toEqual([]);
    }
    expect(world.types(2 * HOUR_MS)).toEqual(['outbox_stuck']);
    beStuck();
    expect([world.types(), world.state.incidents]).toEqual([[], []]);
  });

  it('has failed rows reported at once, then hourly until they are gone', () => {
    const world = new World();
    const have = (failedRows: number | null) =>
      world.outboxes.set('shop', { stuckBecause: undefined, failedRows });
    have(2);
    expect([world.types(), world.types(30 * MINUTE)]).toEqual([['outbox_rows_failed'], []]);
    have(null);
    expect(world.types(MINUTE)).toEqual([]);
    have(3);
    expect(world.types(30 * MINUTE)).toEqual(['outbox_rows_failed']);
    have(0);
    expect([world.types(2 * HOUR_MS), world.state.incidents]).toEqual([[], []]);
  });
});
