import { createHmac, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { CAUSES, MASK, MAX_ANSWER_BYTES, type RespondPatch } from '@webhook-it/contracts';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  ADMIN_KEY,
  AppProcess,
  Gateway,
  type Responder,
  type RouteOptions,
  until,
} from '../support/index.js';
import { Laptop } from '../support/laptop.js';
import { runListener, startPlainNginx } from '../support/listener.js';

/** No test waits this out. */
const LIVE = { from: 'destination', timeoutSeconds: 60, fallback: { status: 202, body: 'later' } } as const;
const SECRET = 'a-secret-for-replies';

let gateway: Gateway;
/** An ingest that leaves loopback targets to listeners. */
let staging: AppProcess;
beforeAll(async () => {
  // The crash suite has replies on Redis, with two workers.
  gateway = await Gateway.start({ queue: 'postgres', apps: ['ingest', 'ingest', 'worker', 'admin'] });
  staging = await AppProcess.create('ingest', { ...gateway.env, WI_LOOPBACK_TARGETS: 'listeners' });
  gateway.apps.push(await staging.start());
});
afterAll(() => gateway.stop());

const says =
  (status: number, body: string | Buffer, headers = {}): Responder =>
  (_, response) =>
    void response.writeHead(status, headers).end(body);

const route = ({ endpoint, ...options }: RouteOptions = {}) =>
  gateway.route({ retrySchedule: [0], ...options, endpoint: { respond: LIVE, ...endpoint } });

const idOf = ({ headers }: { headers: Headers }) => headers.get('x-mp-event-id')!;

/** An app that holds its first request until `answer` is called, and accepts every later one. */
function holdingApp() {
  let answer!: (status: number) => void;
  const status = new Promise<number>((resolve) => (answer = resolve));
  let count = 0;
  return { answer, respond: () => (count++ === 0 ? status : 200) };
}

async function statusesOnceDelivered(id: string) {
  const { deliveries } = await gateway.eventOnce('delivered', id);
  return deliveries.flatMap(({ attempts }) => attempts.map(({ responseStatus }) => responseStatus));
}

function fromGitHub(name: string, deliveryId: string, ingest = gateway.ingest) {
  const signature = `sha256=${createHmac('sha256', SECRET).update('{}').digest('hex')}`;
  const headers = {
    'x-github-event': 'push',
    'x-github-delivery': deliveryId,
    'x-hub-signature-256': signature,
  };
  return gateway.post(name, '{}', headers, ingest);
}
const GITHUB = { provider: { name: 'github', secret: SECRET } };

describe.concurrent('the sender', () => {
  it('gets a fixed reply, which a patch can change, replace and clear', async ({ expect }) => {
    const respond = { status: 202, headers: { 'Content-Type': 'text/xml' }, body: '<ok/>' };
    const { name } = await route({ endpoint: { respond } });
    const reply = await gateway.post(name);
    expect([reply.status, reply.headers.get('content-type'), reply.text]).toEqual([202, 'text/xml', '<ok/>']);
    await gateway.eventOnce('delivered', idOf(reply));

    const after = async (patch: RespondPatch) => {
      await gateway.client.endpoints.update(name, { respond: patch });
      return (await gateway.api('GET', `/endpoints/${name}`)).body.respond;
    };
    expect(await after({ headers: { 'Content-Type': null } })).toEqual({ status: 202, body: '<ok/>' });
    expect(await after(LIVE)).toEqual(LIVE);
    expect(await after({ timeoutSeconds: null, fallback: { status: null, body: null } })).toEqual({
      from: 'destination',
    });
    expect(await after({ status: 204 })).toEqual({ status: 204 });
    expect(await after({ status: null })).toBeUndefined();
    expect((await gateway.post(name)).body).toMatchObject({ ok: true });
  });

  it("gets the app's status, headers and bytes, and not the fan-out's", async ({ expect }) => {
    const bytes = randomBytes(MAX_ANSWER_BYTES);
    const headers = {
      'X-App': 'caf\xe9',
      'Set-Cookie': ['wi_session=stolen', 'step=2'],
      'Content-Type': 'text/html',
    };
    const copy = await gateway.route({ respond: says(200, 'the copy') });
    const { name, receiver } = await route({
      respond: says(201, bytes, headers),
      endpoint: { fanOut: [copy.name] },
    });

    const reply = await fetch(`${gateway.ingest.url}/w/${name}`, { method: 'POST' });
    expect(reply.status).toBe(201);
    expect(Buffer.from(await reply.arrayBuffer()).equals(bytes)).toBe(true);
    expect(Object.fromEntries(reply.headers)).toMatchObject({
      'x-app': 'caf\xe9',
      'content-length': String(bytes.length),
      'content-security-policy': 'sandbox',
    });
    expect(reply.headers.getSetCookie()).toEqual(['step=2']);
    await gateway.eventOnce('delivered', idOf(reply));
    expect([receiver.requests.length, copy.receiver.requests.length]).toEqual([1, 1]);

    receiver.respond = says(200, gzipSync('packed'), { 'Content-Encoding': 'gzip' });
    expect((await gateway.post(name)).text).toBe('packed');
  });

  it("gets none of the destination's secrets from an app that repeats its request", async ({ expect }) => {
    const respond: Responder = ({ headers }, response) => void response.end(JSON.stringify(headers));
    const { name } = await route({ respond, headers: { 'X-Team': 'payments', 'X-Key': 'MARK4' } });
    expect(JSON.parse((await gateway.post(name)).text)).toMatchObject({ 'x-team': MASK, 'x-key': MASK });
  });

  it('gets the answer to a transformed request, and the fallback if the code fails or drops it', async ({
    expect,
  }) => {
    const code = `export default ({ body }) => (body === 'drop' ? null : { body: body.text.toUpperCase() });`;
    const respond: Responder = ({ body }, response) => void response.end(body);
    const { name, receiver } = await route({ respond, transform: { code }, ordered: true });
    const [broken, dropped, good] = [
      await gateway.post(name, '{}'),
      await gateway.post(name, 'drop'),
      await gateway.post(name, '{"text":"hello"}'),
    ];
    expect([broken.text, dropped.text, good.text]).toEqual(['later', 'later', 'HELLO']);

    // The sender was told that it is accepted, so an ordinary replay must take it.
    await gateway.eventOnce('failed', idOf(broken));
    await gateway.eventOnce('stored', idOf(dropped));
    await gateway.eventOnce('delivered', idOf(good));
    expect(await gateway.client.replays.preview({ destination: name, status: 'undelivered' })).toMatchObject({
      matched: 1,
    });
    expect(receiver.requests).toHaveLength(1);
  });

  it('gets its own answer among many, at either ingest', async ({ expect }) => {
    const { name, receiver } = await route({ respond: ({ body }, response) => void response.end(body) });
    const bodies = Array.from({ length: 40 }, (_, index) => `${index} `.repeat(index * 200 + 1));
    const replies = await Promise.all(
      bodies.map((body, index) => gateway.post(name, body, {}, gateway.all('ingest')[index % 2])),
    );
    expect(replies.map(({ text }) => text)).toEqual(bodies);
    expect(receiver.requests).toHaveLength(bodies.length);
  });

  it.for<[string, Responder, (number | null)[]]>([
    ['is too large', says(200, Buffer.alloc(MAX_ANSWER_BYTES + 1)), [200]],
    ['is a failure that is too large', says(500, Buffer.alloc(MAX_ANSWER_BYTES + 1)), [500, 200]],
    ['breaks off', (_, response) => void response.write('half', () => response.destroy()), [200]],
    ['never comes', (_, response) => void response.destroy(), [null, 200]],
  ])('gets the fallback when the answer %s', async ([, first, statuses], { expect }) => {
    const { name } = await route({
      respond: (request, response) =>
        request.headers['x-mp-attempt'] === '1' ? first(request, response) : 200,
    });
    const reply = await gateway.post(name);
    expect([reply.status, reply.text]).toEqual([202, 'later']);
    expect(await statusesOnceDelivered(idOf(reply))).toEqual(statuses);
  });

  it('is acknowledged at the timeout, and a late failure is retried', async ({ expect }) => {
    const { answer, respond } = holdingApp();
    const { send } = await route({
      respond,
      endpoint: { respond: { from: 'destination', timeoutSeconds: 0.2 } },
    });
    const id = await send();
    answer(500);
    expect(await statusesOnceDelivered(id)).toEqual([500, 200]);
  });

  it('waits out a pause, and does not wait for an event that is filtered out', async ({ expect }) => {
    const { name, receiver, destination } = await route({
      respond: says(200, 'resumed'),
      paused: true,
      filter: { 'body.a': 1 },
    });
    expect((await gateway.post(name, '{"a":2}')).text).toBe('later');
    const reply = gateway.post(name, '{"a":1}');
    await until(
      'the event',
      async () => (await gateway.client.events.list({ endpoint: name, status: 'pending' })).data[0],
    );
    expect(receiver.requests).toEqual([]);
    await gateway.client.destinations.update(destination.id, { paused: false });
    expect((await reply).text).toBe('resumed');
  });

  it.for(['destroy', 'resetAndDestroy'] as const)(
    'that hangs up (%s) leaves a failure to be retried',
    async (how, { expect }) => {
      const { answer, respond } = holdingApp();
      const { name, receiver } = await route({ respond });
      const socket = connect(gateway.ingest.port, '127.0.0.1');
      socket.write(`POST /w/${name} HTTP/1.1\r\nHost: x\r\nContent-Length: 0\r\n\r\n`);
      const { headers } = await receiver.next();
      await once(socket[how](), 'close');
      answer(500);
      expect(await statusesOnceDelivered(headers['x-mp-event-id']!)).toEqual([500, 200]);
    },
  );
});

describe.concurrent('an answer that is not 2xx', () => {
  it('fails the delivery, frees its order, and is replayed only by its cause', async ({ expect }) => {
    const { name, receiver } = await route({ respond: says(422, 'no such branch'), ordered: true });
    const reply = await gateway.post(name);
    expect([reply.status, reply.text]).toEqual([422, 'no such branch']);
    receiver.respond = says(200, 'next');
    expect((await gateway.post(name)).text).toBe('next');

    await expect
      .poll(async () => (await gateway.client.events.get(idOf(reply))).deliveries)
      .toMatchObject([
        {
          status: 'failed',
          reason: expect.stringContaining('HTTP 422'),
          attempts: [{ responseStatus: 422 }],
        },
      ]);
    const { body } = await gateway.api('GET', `/failures?destination=${name}`);
    expect(body.data).toMatchObject([{ cause: CAUSES.answered, retrying: 0, failed: 1 }]);

    const other = await gateway.route();
    const matched = async (request: object) =>
      (await gateway.api('POST', '/replays', { endpoint: name, dryRun: true, ...request })).body.matched;
    expect(await matched({ status: 'undelivered' })).toBe(0);
    expect([await matched({}), await matched({ to: other.name })]).toEqual([1, 1]);
    await gateway.api('POST', '/replays', { destination: name, cause: CAUSES.answered });
    expect((await statusesOnceDelivered(idOf(reply))).sort()).toEqual([200, 422]);
  });

  it("has each of the sender's retries answered by the app, until one is delivered", async ({ expect }) => {
    const { name, receiver } = await route({ respond: says(500, 'not now'), endpoint: GITHUB });
    const retry = (index: number) => fromGitHub(name, 'one', gateway.all('ingest')[index % 2]);
    for (let index = 0; index < 6; index++) expect((await retry(index)).text).toBe('not now');

    receiver.respond = says(200, 'done');
    const replies = await Promise.all([0, 1, 2, 3].map(retry));
    expect(replies.filter(({ text }) => text === 'done')).toHaveLength(1);
    expect(replies.filter(({ body }) => body.duplicate)).toHaveLength(3);
    expect(new Set(replies.map(idOf)).size).toBe(1);
    expect(receiver.requests).toHaveLength(7);
  });

  it('does not end a delivery whose repeat was acknowledged meanwhile', async ({ expect }) => {
    const { answer, respond } = holdingApp();
    const { name, receiver } = await route({ respond, endpoint: GITHUB });
    const first = fromGitHub(name, 'one');
    await receiver.next();
    await gateway.client.endpoints.update(name, { respond: { timeoutSeconds: 0.1 } });
    expect((await fromGitHub(name, 'one')).text).toBe('later');
    answer(500);
    expect(await statusesOnceDelivered(idOf(await first))).toEqual([500, 200]);
  });
});

it('answers a Slack command through wi listen, and falls back while the app is down', async () => {
  const { name, receiver } = await gateway.route({
    respond: says(200, 'Deploying main'),
    retrySchedule: [0.2, 0.2, 3600],
    endpoint: { provider: { name: 'slack', secret: SECRET } },
  });
  const laptop = new Laptop({ WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY });
  onTestFinished(() => laptop.dispose());
  const flags = '--respond-from destination --respond-timeout 1m --fallback-body Queued';
  expect(await laptop.wi(`endpoints set ${name} ${flags}`)).toMatch(/fallback body\W+Queued/);
  const listener = runListener([name, '--to', receiver.url], {
    url: await startPlainNginx([gateway.admin.port]),
    key: await gateway.keyFor('developer'),
  });
  await listener.line('listening');

  const command = () => {
    const [body, time] = ['command=%2Fdeploy&text=main', String(Math.floor(Date.now() / 1000))];
    const headers = {
      'content-type': 'application/x-www-form-urlencoded',
      'x-slack-request-timestamp': time,
      'x-slack-signature': `v0=${createHmac('sha256', SECRET).update(`v0:${time}:${body}`).digest('hex')}`,
    };
    return gateway.post(name, body, headers, staging);
  };
  expect((await command()).text).toBe('Deploying main');
  const longest = randomBytes(MAX_ANSWER_BYTES / 2).toString('hex');
  receiver.respond = says(200, longest);
  expect((await command()).text === longest).toBe(true);

  receiver.respond = says(403, 'Not on a Friday');
  const refused = await command();
  expect([refused.status, refused.text]).toEqual([403, 'Not on a Friday']);
  await listener.line('is not sent again');

  receiver.respond = () => 200;
  await receiver.close();
  const queued = await command();
  expect([queued.status, queued.text]).toEqual([200, 'Queued']);
  await receiver.listen();
  expect((await receiver.received(4))[3]!.headers['x-mp-event-id']).toBe(idOf(queued));
  expect((await gateway.client.events.get(idOf(refused))).deliveries).toMatchObject([{ status: 'failed' }]);
  expect(receiver.requests).toHaveLength(4);
});

it.each([
  ['SIGTERM', 0],
  ['SIGKILL', 1],
] as const)(
  'an ingest that gets %s fails a delivery only if it hands the answer over',
  async (signal, index) => {
    const { answer, respond } = holdingApp();
    const { name, receiver } = await route({ respond });
    const ingest = gateway.all('ingest')[index]!;
    const reply = gateway.post(name, '{}', {}, ingest).catch(() => undefined);
    const id = (await receiver.next()).headers['x-mp-event-id']!;
    const stopped = ingest.stop(signal);
    await until('ingest to stop listening', () =>
      fetch(ingest.url).then(
        () => false,
        () => true,
      ),
    );
    answer(500);
    await stopped;

    expect((await reply)?.status).toBe(signal === 'SIGTERM' ? 500 : undefined);
    await gateway.eventOnce(signal === 'SIGTERM' ? 'failed' : 'delivered', id);
  },
);
