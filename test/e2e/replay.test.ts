import type { Replay } from '@webhook-it/contracts';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ADMIN_KEY, Gateway } from '../support/index.js';
import { countOf, seedHistory } from '../support/seed-history.js';

let gateway: Gateway;
beforeAll(async () => void (gateway = await Gateway.start()));
afterAll(() => gateway.stop());

const progressOf = ({ id }: Replay) => expect.poll(() => gateway.client.replays.get(id));

async function subscriber(account: string, status = 200) {
  const receiver = await gateway.receiver(() => status);
  await gateway.keyFor('subscriber', account);
  await gateway.client.destinations.create({ name: account, account, url: receiver.url, retrySchedule: [] });
  return receiver;
}

async function publish(account: string, type = 'invoice.paid'): Promise<string> {
  const body = JSON.stringify({ account, type, data: {} });
  const answer = await fetch(`${gateway.ingest.url}/events`, {
    method: 'POST',
    headers: { 'x-api-key': ADMIN_KEY },
    body,
  });
  return ((await answer.json()) as { id: string }).id;
}

function seedFailures(name: string, count: number) {
  const deliveries = [{ destination: `'${name}'`, status: `'failed'` }];
  return seedHistory(gateway, { count, fromMs: Date.now() - 3_600_000, endpoint: `'${name}'`, deliveries });
}

describe('replaying one event', () => {
  it('makes a new delivery each time, with the same event id', async () => {
    const { send, receiver } = await gateway.route({ respond: () => 500, retrySchedule: [] });
    const { id, deliveries } = await gateway.eventOnce('failed', await send('again'));

    receiver.respond = () => 200;
    expect((await gateway.api('POST', `/events/${id}/replay`)).status).toBe(202);
    expect((await gateway.api('POST', `/deliveries/${deliveries[0]!.id}/replay`)).status).toBe(202);

    const event = await gateway.eventOnce('delivered', id);
    expect(event.deliveries.map(({ status }) => status)).toEqual(['failed', 'delivered', 'delivered']);
    expect(receiver.requests.map(({ headers, body }) => [headers['x-mp-event-id'], String(body)])).toEqual(
      Array(3).fill([id, 'again']),
    );
  });

  it('goes where the event would go today, or where it is told', async () => {
    const [old, today, filtered] = [
      await gateway.route(),
      await gateway.route(),
      await gateway.route({ filter: { method: 'GET' } }),
    ];
    const id = await old.send();
    await gateway.client.endpoints.update(old.name, { resourcePath: today.name, fanOut: [filtered.name] });
    expect((await gateway.client.events.replay(id)).deliveries).toMatchObject([{ destination: today.name }]);
    await today.receiver.next();

    await gateway.client.endpoints.remove(old.name);
    await expect(gateway.client.events.replay(id)).rejects.toThrow(`endpoint '${old.name}' does not exist`);
    await expect(gateway.client.events.replay(id, 'nobody')).rejects.toThrow(
      "to: there is no destination 'nobody'",
    );
    await gateway.client.events.replay(id, filtered.name);
    await filtered.receiver.next();
  });

  it('sends a test event again to its own destination alone', async () => {
    const { name } = await gateway.route();
    const { id } = await gateway.client.destinations.test(name);
    expect((await gateway.client.events.replay(id)).deliveries).toMatchObject([{ destination: name }]);
  });

  it('refuses a rejected event', async () => {
    const { name } = await gateway.route({
      endpoint: { provider: { name: 'github', secret: 'a-github-secret' } },
    });
    await gateway.post(name);
    const [event] = (await gateway.client.events.list({ endpoint: name, status: 'rejected' })).data;

    for (const to of [undefined, name])
      await expect(gateway.client.events.replay(event!.id, to)).rejects.toThrow('rejected event');
  });

  it("gives an account's destination nothing but that account's events", async () => {
    await subscriber('ours');
    await subscriber('theirs');
    const replayed = async (id: string) =>
      (await gateway.api('POST', `/events/${id}/replay`, { to: 'ours' })).status;

    expect(await replayed(await (await gateway.route()).send())).toBe(400);
    expect(await replayed(await publish('theirs'))).toBe(400);
    expect(await replayed(await publish('ours'))).toBe(202);
    expect(await replayed(await publish('*'))).toBe(202);
  });
});

describe('a bulk replay', () => {
  it('needs a filter', async () => {
    const { status, body } = await gateway.api('POST', '/replays', { dryRun: true });
    expect([status, body.message]).toEqual([400, expect.stringContaining('at least one filter')]);
  });

  it('sends a broadcast again only to the account that missed it', async () => {
    const [reached, missed] = [await subscriber('reached'), await subscriber('missed', 500)];
    const { id } = await gateway.eventOnce('failed', await publish('*', 'news'));
    expect((await gateway.client.events.list({ account: 'missed' })).data).toMatchObject([{ id }]);
    expect(await gateway.client.replays.count({ account: 'reached' })).toEqual({ matched: 1 });
    missed.respond = () => 200;

    const filter = { type: 'news', status: 'failed' } as const;
    expect(await gateway.api('POST', '/replays', { ...filter, dryRun: true })).toMatchObject({
      status: 200,
      body: { matched: 1 },
    });
    expect(await gateway.api('POST', '/replays', filter)).toMatchObject({
      status: 202,
      body: { matched: 1 },
    });

    await gateway.eventOnce('delivered', id);
    expect([reached.requests.length, missed.requests.length]).toEqual([1, 2]);
    expect(await gateway.client.replays.count(filter)).toEqual({ matched: 0 });
  });

  it('keeps only a short queue in front of live events, and stops when told to', async () => {
    let open!: (status: number) => void;
    const opened = new Promise((resolve) => (open = resolve));
    const { name, send, receiver } = await gateway.route({ respond: () => opened, timeoutSeconds: 600 });
    await seedFailures(name, 3000);

    const replay = await gateway.client.replays.start({ endpoint: name, status: 'failed' });
    // This one ends only after several turns in which the first could have gone on.
    const other = await gateway.route({ paused: true });
    await seedFailures(other.name, 3500);
    await progressOf(await gateway.client.replays.start({ destination: other.name })).toMatchObject({
      status: 'done',
      replayed: 3500,
    });

    const live = await send();
    await gateway.client.replays.stop(replay.id);
    open(200);
    await gateway.eventOnce('delivered', live);
    await expect.poll(() => receiver.requests.length).toBe(251);
    expect(await gateway.client.replays.get(replay.id)).toMatchObject({
      status: 'stopped',
      matched: 3000,
      replayed: 250,
    });
    expect(await gateway.client.replays.count({ endpoint: name, status: 'failed' })).toEqual({
      matched: 2750,
    });
  });

  it('repeats each delivery once and in order, though it is asked twice, the worker is killed and Redis is away', async () => {
    const { name, destination, receiver } = await gateway.route();
    await seedFailures(name, 1500);
    const filter = { endpoint: name, q: '"n"', status: 'failed' } as const;
    const replays = await Promise.all([
      gateway.client.replays.start(filter),
      gateway.client.replays.start(filter),
    ]);

    await gateway.worker.stop('SIGKILL');
    await gateway.redis!.stop();
    await gateway.sql('UPDATE destination_states SET lease_expires_at = now()');
    await gateway.worker.start();
    for (const replay of replays) await progressOf(replay).toMatchObject({ status: 'done' });

    const repeats = await gateway.sql(
      `SELECT event_id FROM deliveries WHERE destination_id = $1 AND status <> 'failed' ORDER BY id`,
      [destination.id.slice(4)],
    );
    const eventIds = repeats.map((row) => row.event_id);
    expect(eventIds).toHaveLength(1500);
    expect(eventIds).toEqual([...new Set(eventIds)].sort());
    await expect
      .poll(() =>
        countOf(
          gateway,
          `deliveries WHERE destination_id = '${destination.id.slice(4)}' AND status = 'delivered'`,
        ),
      )
      .toBe(1500);
    expect(new Set(receiver.requests.map(({ body }) => String(body))).size).toBe(1500);
  });
});
