import { type EventQuery, MASK } from '@webhook-it/contracts';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Gateway, rawRequest } from '../support/index.js';
import { countOf, seedHistory } from '../support/seed-history.js';

let gateway: Gateway;
beforeAll(async () => void (gateway = await Gateway.start({ queue: 'postgres' })));
afterAll(() => gateway.stop());

async function readAll(query: Partial<EventQuery>) {
  const events = [];
  for (let cursor: string | null | undefined; cursor !== null;) {
    const page = await gateway.client.events.list({ ...query, cursor });
    events.push(...page.data);
    cursor = page.nextCursor;
  }
  return events;
}

describe('an event', () => {
  it('shows the request and every attempt, without the credentials of either side', async () => {
    const route = await gateway.route({
      retrySchedule: [0.01],
      headers: { 'X-Key': 'destination-secret' },
      respond: ({ headers }, response) => {
        const echo = `é ${headers['x-key']} ${headers.authorization} \0`;
        response
          .writeHead(headers['x-mp-attempt'] === '1' ? 500 : 200)
          .end(Buffer.from([...Buffer.from(echo), 0xff]));
      },
    });
    const sent = await rawRequest(gateway.ingest.url, {
      method: 'PUT',
      path: `/w/${route.name}/%00?q=%00`,
      headers: ['Authorization', 'Bearer sender-secret', 'Cookie', 'a=b', 'X-Tag', 'red', 'X-Tag', '\xe9'],
      body: 'a\0b',
    });

    const event = await gateway.eventOnce('delivered', sent.json().id);
    expect(event).toMatchObject({
      endpoint: route.name,
      method: 'PUT',
      suffix: '/%00',
      query: 'q=%00',
      size: 3,
      attemptCount: 2,
    });
    const untyped = await gateway.client.events.list({ type: 'webhook.received' });
    expect(untyped.data).toMatchObject([{ id: event.id }]);
    expect(event.headers.slice(1, 5)).toEqual([
      ['Authorization', MASK],
      ['Cookie', MASK],
      ['X-Tag', 'red'],
      ['X-Tag', '\xe9'],
    ]);
    const responseBody = `é ${MASK} ${MASK} \0\uFFFD`;
    expect(event.deliveries).toMatchObject([
      {
        destination: route.name,
        status: 'delivered',
        nextAttemptAt: null,
        attempts: [
          { number: 1, responseStatus: 500, responseBody },
          { number: 2, responseStatus: 200, responseBody },
        ],
      },
    ]);
  });

  it('gives its body back byte for byte, as a download that no browser runs', async () => {
    const bytes = Buffer.from([...Array(256).keys()]);
    const id = await (await gateway.route()).send(bytes, { 'content-type': 'text/html' });

    expect(Buffer.from(await gateway.client.events.body(id))).toEqual(bytes);
    expect(Object.fromEntries((await gateway.api('GET', `/events/${id}/body`)).headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-disposition': `attachment; filename="${id}.bin"`,
      'x-content-type-options': 'nosniff',
    });
  });

  it("keeps a provider's secret in a body from a viewer, who cannot search for it either", async () => {
    const route = await gateway.route({
      endpoint: { provider: { name: 'microsoft-graph', secret: 'state-secret' } },
    });
    await gateway.post(route.name, '{"value":[{"clientState":"state-secret"}]}');
    const [{ id }] = (await gateway.api('GET', '/events?q=state-sec')).body.data;

    const viewer = await gateway.keyFor('viewer');
    expect((await gateway.api('GET', `/events/${id}/body`, undefined, viewer)).text).toContain(
      '"************"',
    );
    expect((await gateway.api('GET', '/events?q=state-sec', undefined, viewer)).body.data).toEqual([]);
  });

  it('outlives its endpoint and its destination', async () => {
    const { name, send } = await gateway.route();
    const { id } = await gateway.eventOnce('delivered', await send());
    await gateway.client.endpoints.remove(name);
    await gateway.client.destinations.remove(name);

    expect(await readAll({ endpoint: name, destination: name })).toMatchObject([{ id, status: 'delivered' }]);
    expect((await gateway.client.events.get(id)).deliveries).toMatchObject([{ destination: name }]);
  });

  it('is never sent once it has been cancelled or erased', async () => {
    const { name, send, receiver } = await gateway.route({ paused: true, ordered: true });
    const [cancelled, erased, kept] = [await send('cancelled'), await send('erased'), await send('kept')];
    const [delivery] = (await gateway.client.events.get(cancelled)).deliveries;

    expect((await gateway.api('POST', `/deliveries/${delivery!.id}/cancel`)).status).toBe(202);
    expect((await gateway.api('DELETE', `/events/${erased}`)).status).toBe(204);
    await gateway.client.destinations.update(name, { paused: false });

    const [delivered] = (await gateway.eventOnce('delivered', kept)).deliveries;
    expect(receiver.requests.map(({ body }) => String(body))).toEqual(['kept']);
    expect(await gateway.client.events.get(cancelled)).toMatchObject({
      status: 'stored',
      deliveries: [{ status: 'cancelled' }],
    });
    expect((await gateway.api('GET', `/events/${erased}`)).status).toBe(404);
    expect((await gateway.api('POST', `/deliveries/${delivered!.id}/cancel`)).status).toBe(409);

    await gateway.client.events.erase(kept);
    expect(await countOf(gateway, `attempts WHERE delivery_id = ${delivered!.id.slice(4)}`)).toBe(0);
  });
});

describe('search', () => {
  const FROM_MS = Date.UTC(2024, 0, 1);
  const STATUSES = [null, 'pending', 'delivered', 'failed', 'cancelled'];
  const TO = ['left', 'left', 'right'];
  /** Event n has the statuses that its digits in base 5 name: every combination comes up, three times. */
  const EVENTS = Array.from({ length: 375 }, (_, index) => {
    const n = index + 1;
    const deliveries = TO.map((to, place) => ({
      to,
      status: STATUSES[Math.floor(n / 5 ** place) % 5],
    })).filter(({ status }) => status);
    const latest = [...new Map(deliveries.map((delivery) => [delivery.to, delivery])).values()];
    const has = (status: string, among = deliveries) =>
      among.some((delivery) => delivery.status === status) && status;
    const status =
      has('pending') || has('failed', latest) || has('delivered') || (n === 125 ? 'rejected' : 'stored');
    return { n, atMs: FROM_MS + index * 1000, endpoint: `e${n % 3}`, type: `t${n % 7}`, latest, status };
  }).reverse();

  beforeAll(async () => {
    for (const name of ['left', 'right']) await gateway.route({ name, paused: true });
    await seedHistory(gateway, {
      count: EVENTS.length,
      fromMs: FROM_MS,
      stepMs: 1000,
      endpoint: `'e' || n % 3`,
      type: `'t' || n % 7`,
      rejection: `CASE n WHEN 125 THEN 'signature wrong' END`,
      deliveries: TO.map((to, place) => ({
        destination: `'${to}'`,
        status: `(ARRAY['pending', 'delivered', 'failed', 'cancelled'])[n / ${5 ** place} % 5]`,
      })),
    });
  });

  it('finds exactly what any mix of filters describes, page by page, and a dry run counts the same way', async () => {
    const moment = fc
      .integer({ min: 0, max: 380 })
      .map((seconds) => new Date(FROM_MS + seconds * 1000).toISOString());
    const sometimes = <Value>(value: fc.Arbitrary<Value>) =>
      fc.oneof({ arbitrary: fc.constant(undefined), weight: 2 }, value);
    const filters = fc.record({
      status: fc.constantFrom(undefined, 'pending', 'delivered', 'failed', 'stored', 'rejected'),
      endpoint: sometimes(fc.constantFrom('e0', 'e2', 'nowhere')),
      type: sometimes(fc.constantFrom('t1', 't6')),
      destination: sometimes(fc.constantFrom('left', 'right', 'nobody')),
      q: sometimes(fc.constantFrom('1', '5}', '%')),
      since: sometimes(moment),
      until: fc.oneof(fc.constant('2025-01-01'), moment),
    });

    const agreesWithModel = fc.asyncProperty(filters, fc.constantFrom(7, 50), async (filter, limit) => {
      const { status, endpoint, type, destination, q = '', since = '1970-01-01', until } = filter;
      const inScope = EVENTS.filter(
        (event) =>
          event.endpoint === (endpoint ?? event.endpoint) &&
          event.type === (type ?? event.type) &&
          `{"n":${event.n}}`.includes(q) &&
          event.atMs >= Date.parse(since) &&
          event.atMs < Date.parse(until),
      );
      const listed = inScope.filter(
        (event) =>
          event.status === (status ?? event.status) &&
          (!destination || event.latest.some(({ to }) => to === destination)),
      );
      const repeated = inScope
        .flatMap(({ latest }) => latest)
        .filter(({ to }) => to === (destination ?? to))
        .filter((delivery) => !status || delivery.status === (status === 'stored' ? 'cancelled' : status));

      const found = await readAll({ ...filter, limit });
      expect(found.map((event) => [Date.parse(event.receivedAt), event.status])).toEqual(
        listed.map((event) => [event.atMs, event.status]),
      );
      expect(await gateway.client.replays.count(filter)).toEqual({ matched: repeated.length });
    });
    await fc.assert(agreesWithModel, { seed: 1, numRuns: 80 });
  });

  it.each([
    ['cursor=nonsense', 'cursor'],
    ['since=yesterday', 'since'],
    ['since=2026-03-09T10:00:00+01:00', 'write + as %2B'],
    ['until=2026-02-30', 'until'],
    ['status=lost', 'status'],
    ['q=%00', 'q'],
    ['limit=0', 'limit'],
    ['endpoint=a&endpoint=b', 'endpoint'],
    ['colour=red', 'colour'],
  ])('refuses ?%s, naming the field', async (query, field) => {
    const { status, body } = await gateway.api('GET', `/events?${query}`);
    expect([status, body.message]).toEqual([400, expect.stringContaining(field)]);
  });

  it.each([
    'GET /events/__proto__',
    'GET /events/evt_00000000-0000-0000-0000-000000000000/body',
    'DELETE /events/evt_00000000-0000-0000-0000-000000000000',
    'POST /events/evt_1/replay',
    'POST /deliveries/dlv_99999999999999999999/replay',
    'POST /deliveries/dlv_999999999/cancel',
    'GET /replays/rpl_00000000-0000-0000-0000-000000000000',
    'DELETE /replays/constructor',
  ])('answers %s with 404', async (request) => {
    const [method, path] = request.split(' ');
    expect((await gateway.api(method!, path!)).status).toBe(404);
  });
});

describe('statistics', () => {
  it('count the traffic, and put the worst queue first', async () => {
    const failing = await gateway.route({
      respond: () => 503,
      retrySchedule: [0.01, 0.01, 0.01, 0.01, 0.01, 600],
    });
    await failing.send();
    await expect
      .poll(async () => (await gateway.client.gateway.statistics()).queues[0])
      .toMatchObject({
        name: failing.name,
        backlog: 1,
        oldestAgeSeconds: expect.any(Number),
        health: { status: 'failing' },
      });

    const attempts = "attempts WHERE started_at > now() - interval '1 hour' AND response_status = 503";
    await expect.poll(() => countOf(gateway, attempts)).toBe(6);
    await expect
      .poll(async () => (await gateway.client.gateway.statistics()).totals.failedAttempts)
      .toBeGreaterThanOrEqual(6);
    const { backlog } = await gateway.client.gateway.statistics();
    expect(backlog).toBe(await countOf(gateway, `deliveries WHERE status = 'pending'`));
  });

  it('chart each range without gaps', async () => {
    await gateway.sql(`INSERT INTO traffic_minutes VALUES
      (date_trunc('minute', now()) - interval '3 days', 7000, 0, 0, 0, 4, 100, 70)`);
    const [day, week] = [
      await gateway.client.gateway.statistics('24h'),
      await gateway.client.gateway.statistics('7d'),
    ];

    expect(day.totals.accepted).toBeLessThan(7000);
    expect(week.totals.accepted).toBe(week.series.reduce((total, { accepted }) => total + accepted, 0));
    expect(week.series.filter(({ accepted }) => accepted === 7000)).toMatchObject([
      { meanLatencyMs: 25, maxLatencyMs: 70 },
    ]);
    for (const { series, stepSeconds } of [day, week]) {
      const steps = series.slice(1).map(({ at }, index) => Date.parse(at) - Date.parse(series[index]!.at));
      expect(new Set(steps)).toEqual(new Set([stepSeconds * 1000]));
    }
  });
});
