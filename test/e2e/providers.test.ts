import { createHmac, generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { ProviderConfig } from '@webhook-it/contracts';
import express from 'express';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Stripe, twilio } from '../provider-sdks/index.js';
import { Laptop } from '../support/laptop.js';
import { ADMIN_KEY, Gateway, readAnswer, type RouteOptions, until } from '../support/index.js';

const SECRET = 'whsec_of_the_provider';
const PUBLIC_URL = 'https://hooks.example.com';
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

let gateway: Gateway;
const apps: Server[] = [];

beforeAll(async () => {
  gateway = await Gateway.start({
    apps: ['ingest', 'ingest', 'worker', 'admin'],
    env: { WI_PUBLIC_URL: PUBLIC_URL },
  });
});
afterAll(async () => {
  for (const app of apps) app.close();
  await gateway?.stop();
});

const nowSeconds = () => Math.floor(Date.now() / 1000);
const hmacHex = (text: string, secret = SECRET) => createHmac('sha256', secret).update(text).digest('hex');

const routeFor = (provider: ProviderConfig, options: RouteOptions = {}) =>
  gateway.route({ endpoint: { provider }, ...options });
const eventsAt = async (endpoint: string) =>
  (await gateway.client.events.list({ endpoint, limit: 200 })).data;

function stripeEvent({
  id = randomUUID() as string,
  type = 'invoice.paid',
  secret = SECRET,
  ageSeconds = 0,
} = {}) {
  const payload = JSON.stringify({ id, object: 'event', type, note: 'Café' }, null, 2);
  const signature = Stripe.webhooks.generateTestHeaderString({
    payload,
    secret,
    timestamp: nowSeconds() - ageSeconds,
  });
  return [
    payload,
    { 'content-type': 'application/json', 'stripe-signature': signature } as Record<string, string>,
  ] as const;
}

/** A handler as Stripe's documentation has it, with the SDK's default tolerance of 300 seconds. */
async function stripeApp() {
  const outcomes: string[] = [];
  const app = express().post('/', express.raw({ type: 'application/json' }), (request, response) => {
    try {
      outcomes.push(
        Stripe.webhooks.constructEvent(request.body, request.get('stripe-signature')!, SECRET).type,
      );
      response.sendStatus(200);
    } catch (error) {
      outcomes.push((error as Error).message);
      response.sendStatus(400);
    }
  });
  const server = app.listen(0, '127.0.0.1');
  apps.push(server);
  await once(server, 'listening');
  return { outcomes, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` };
}

describe("an Express app with Stripe's SDK", () => {
  it("accepts an event that was held past the SDK's tolerance, and refuses it without re-signing", async () => {
    const hold = async (resign: boolean) => {
      const app = await stripeApp();
      const route = await routeFor(
        { name: 'stripe', secret: SECRET, resign, toleranceSeconds: 600 },
        { url: app.url, paused: true },
      );
      return { ...app, ...route };
    };
    const routes = await Promise.all([hold(true), hold(false)]);
    // Nearly stale on arrival, so that a short hold takes it past the SDK's tolerance.
    const ageSeconds = 299;
    const request = stripeEvent({ ageSeconds });
    const staleAtSeconds = nowSeconds() - ageSeconds + 301;
    await Promise.all(routes.map(({ send }) => send(...request)));

    await until('the signature to be stale', () => nowSeconds() >= staleAtSeconds);
    for (const { name } of routes) await gateway.client.destinations.update(name, { paused: false });

    await expect
      .poll(() => routes.map(({ outcomes }) => outcomes[0]))
      .toEqual(['invoice.paid', 'Timestamp outside the tolerance zone']);
  });

  it('accepts, through wi listen, an event that its SDK would have found stale', async () => {
    const app = await stripeApp();
    const { name, send } = await routeFor({ name: 'stripe', secret: SECRET, toleranceSeconds: 7200 });
    const laptop = new Laptop({ WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY });
    onTestFinished(() => laptop.dispose());
    await laptop.start(`listen ${name} --to ${app.url}`).line('listening');

    await send(...stripeEvent({ ageSeconds: 3600 }));
    await expect.poll(() => app.outcomes).toEqual(['invoice.paid']);
  });

  it('accepts the replay of an authentic event from before the secret was set, and of no other', async () => {
    const { name, send, receiver } = await routeFor({ name: 'stripe' });
    const ids = [
      await send(...stripeEvent({ ageSeconds: 200 })),
      await send(...stripeEvent({ secret: 'whsec_of_a_forger' })),
      await send(...stripeEvent({ ageSeconds: 3600 })),
    ];
    await receiver.received(3);
    await gateway.client.endpoints.update(name, { provider: { secret: SECRET } });

    for (const id of ids) await gateway.client.events.replay(id);
    const requests = await receiver.received(6);
    const [authentic, forged, captured] = ids.map((id) =>
      requests
        .filter(({ headers }) => headers['x-mp-event-id'] === id)
        .map(({ body, headers }) => ({ body, signature: headers['stripe-signature']! })),
    );

    const strictly =
      ({ body, signature }: { body: Buffer; signature: string }) =>
      () =>
        Stripe.webhooks.constructEvent(body, signature, SECRET, 100);
    expect(strictly(authentic![0]!)).toThrow('tolerance');
    expect(strictly(authentic![1]!)).not.toThrow();
    expect(forged![1]).toEqual(forged![0]);
    expect(captured![1]).toEqual(captured![0]);
  });
});

describe('verification', () => {
  it('keeps a refused request with its cause, and never delivers or replays it', async () => {
    const { name, receiver, send } = await routeFor({ name: 'stripe', secret: SECRET });
    const refusals = [
      [['{}', {}], 'header missing'],
      [['\0{', { 'stripe-signature': 't=,v1' }], 'header malformed'],
      [stripeEvent({ ageSeconds: 3600 }), 'timestamp stale'],
      [stripeEvent({ secret: 'whsec_of_a_forger' }), 'signature mismatch'],
    ] as const;

    for (const [[body, headers], cause] of refusals) {
      const answer = await gateway.post(name, body, headers);
      expect(answer).toMatchObject({ status: 401, body: { error: expect.stringContaining(cause) } });
      const [event] = await eventsAt(name);
      expect(event).toMatchObject({ status: 'rejected', reason: answer.body.error });
      expect((await gateway.api('POST', `/events/${event!.id}/replay`)).status).toBe(400);
    }
    const id = await send(...stripeEvent());
    await gateway.eventOnce('delivered', id);
    expect(receiver.requests.map(({ headers }) => headers['x-mp-event-id'])).toEqual([id]);
    expect(gateway.output).not.toContain(SECRET);
  });

  it('keeps only the latest 100 refused requests, and every accepted one', async () => {
    const { name, send } = await routeFor({ name: 'stripe', secret: SECRET });
    await send(...stripeEvent({ type: 'accepted' }));
    await gateway.post(name, '{"type":"oldest"}');
    await Promise.all(
      Array.from({ length: 120 }, (_, index) =>
        gateway.post(name, '{"type":"flood"}', {}, gateway.all('ingest')[index % 2]),
      ),
    );

    const types = (await eventsAt(name)).map(({ type }) => type);
    expect(types).toEqual([...Array<string>(100).fill('flood'), 'accepted']);
  });

  it("checks Twilio's signature against the public URL, and signs again for the app's", async () => {
    const { name, receiver } = await routeFor({ name: 'twilio', secret: SECRET }, { targetPath: '/sms' });
    const path = `${name}/status?tenant=a%20b`;
    const signedFor = (base: string) => ({
      ...FORM,
      'x-twilio-signature': twilio.getExpectedTwilioSignature(SECRET, `${base}/w/${path}`, { Body: 'Hi' }),
    });

    expect((await gateway.post(path, 'Body=Hi', signedFor(gateway.ingest.url))).status).toBe(401);
    const answer = await gateway.post(path, 'Body=Hi', signedFor(PUBLIC_URL));
    expect([answer.status, answer.headers.get('content-type'), answer.text]).toEqual([
      200,
      'text/xml',
      '<Response/>',
    ]);

    const { url, headers } = await receiver.next();
    expect(
      twilio.validateRequest(SECRET, headers['x-twilio-signature']!, receiver.url + url, { Body: 'Hi' }),
    ).toBe(true);
  });

  it("refuses Mailgun's signature on another event than the one it came with", async () => {
    const { name } = await routeFor({ name: 'mailgun', secret: SECRET });
    const signature = { timestamp: '1773057600', token: 'abc', signature: hmacHex('1773057600abc') };
    const post = (id: string) => gateway.post(name, JSON.stringify({ signature, 'event-data': { id } }));

    expect([await post('real'), await post('real'), await post('forged')]).toMatchObject([
      { status: 200 },
      { status: 200, body: { duplicate: true } },
      { status: 401 },
    ]);
  });

  it("replaces the gateway's signature with MemePerfect's", async () => {
    const { send, receiver } = await routeFor({ name: 'memeperfect', secret: SECRET });
    const sentAt = String(nowSeconds() - 200);
    await send('{}', { 'x-mp-timestamp': sentAt, 'x-mp-signature': `v1=${hmacHex(`${sentAt}.{}`)}` });

    const { headers } = await receiver.next();
    expect(Number(headers['x-mp-timestamp'])).toBeGreaterThanOrEqual(Number(sentAt) + 200);
    expect(headers['x-mp-signature']).toBe(`v1=${hmacHex(`${headers['x-mp-timestamp']}.{}`)}`);
  });
});

describe('a handshake is answered, and neither stored nor forwarded', () => {
  function signedV0(body: string, signatureHeader: string, timestampHeader: string) {
    const timestamp = String(nowSeconds());
    return { [timestampHeader]: timestamp, [signatureHeader]: `v0=${hmacHex(`v0:${timestamp}:${body}`)}` };
  }

  it('Slack', async () => {
    const { name } = await routeFor({ name: 'slack', secret: SECRET });
    const post = (body: string, headers = {}) =>
      gateway.post(name, body, {
        ...headers,
        ...signedV0(body, 'x-slack-signature', 'x-slack-request-timestamp'),
      });

    expect(await post('{"type":"url_verification","challenge":"q7x"}')).toMatchObject({
      status: 200,
      body: { challenge: 'q7x' },
    });
    expect(await eventsAt(name)).toEqual([]);
    expect(await post('command=%2Fdeploy', FORM)).toMatchObject({ status: 200, text: '' });
    expect(await eventsAt(name)).toHaveLength(1);
  });

  it('Zoom, which signs nothing for a stranger', async () => {
    const { name } = await routeFor({ name: 'zoom', secret: SECRET });
    const body = '{"event":"endpoint.url_validation","payload":{"plainToken":"q7x"}}';

    const answer = await gateway.post(name, body, signedV0(body, 'x-zm-signature', 'x-zm-request-timestamp'));
    expect(answer.body).toEqual({ plainToken: 'q7x', encryptedToken: hmacHex('q7x') });
    expect(await eventsAt(name)).toEqual([]);
    expect(await gateway.post(name, body)).toMatchObject({
      status: 401,
      text: expect.not.stringContaining(hmacHex('q7x')),
    });
  });

  it('Meta', async () => {
    const { name } = await routeFor({ name: 'meta', secret: SECRET, verifyToken: 'MARK7' });
    const ask = async (token: string) =>
      readAnswer(
        await fetch(
          `${gateway.ingest.url}/w/${name}?hub.mode=subscribe&hub.challenge=4417&hub.verify_token=${token}`,
        ),
      );

    const answer = await ask('MARK7');
    expect(answer).toMatchObject({ status: 200, text: '4417' });
    expect(answer.headers.get('content-type')).toBe('text/plain; charset=utf-8');
    expect(await ask('wrong')).toMatchObject({ status: 403, text: expect.not.stringContaining('4417') });
    expect(await eventsAt(name)).toEqual([]);
    expect(gateway.output).not.toContain('MARK7');
  });

  it('Discord, which also tries a bad signature', async () => {
    const { publicKey, privateKey } = generateKeyPairSync('ed25519');
    const secret = publicKey.export({ format: 'der', type: 'spki' }).subarray(-32).toString('hex');
    const { name, receiver } = await routeFor({ name: 'discord', secret });
    const post = (body: string, signed = body) =>
      gateway.post(name, body, {
        'x-signature-timestamp': '1773057600',
        'x-signature-ed25519': sign(null, Buffer.from(`1773057600${signed}`), privateKey).toString('hex'),
      });

    expect(await post('{"type":1}')).toMatchObject({ status: 200, body: { type: 1 } });
    expect(await post('{"type":0}')).toMatchObject({ status: 204 });
    expect(await eventsAt(name)).toEqual([]);
    expect(await post('{"type":1}', 'something else')).toMatchObject({ status: 401 });

    expect(await post('{"type":1,"event":{"type":"ENTITLEMENT_CREATE"}}')).toMatchObject({ status: 204 });
    expect((await receiver.next()).headers['x-mp-event-type']).toBe('ENTITLEMENT_CREATE');
  });
});

describe("a provider's repeat", () => {
  it('is delivered once, though forty copies reach two ingests at once', async () => {
    const { name, receiver } = await routeFor({ name: 'stripe', secret: SECRET });
    const answers = await Promise.all(
      Array.from({ length: 40 }, (_, index) =>
        gateway.post(
          name,
          ...stripeEvent({ id: 'evt_1', ageSeconds: index }),
          gateway.all('ingest')[index % 2],
        ),
      ),
    );

    const originals = answers.filter(({ body }) => !body.duplicate);
    expect(originals).toHaveLength(1);
    const { id } = originals[0]!.body;
    expect(answers).toMatchObject(answers.map(() => ({ status: 200, body: { id } })));
    expect(await gateway.eventOnce('delivered', id)).toMatchObject({ duplicates: 39 });
    expect(await eventsAt(name)).toHaveLength(1);
    expect(receiver.requests).toHaveLength(1);
  });

  it('is not one when a stranger, or another endpoint, had the id first', async () => {
    const [route, neighbour] = [
      await routeFor({ name: 'stripe', secret: SECRET }),
      await routeFor({ name: 'stripe', secret: SECRET }),
    ];
    await neighbour.send(...stripeEvent({ id: 'evt_2' }));
    await gateway.post(route.name, ...stripeEvent({ id: 'evt_2', secret: 'whsec_of_a_forger' }));

    expect((await gateway.post(route.name, ...stripeEvent({ id: 'evt_2' }))).body).toEqual({
      ok: true,
      id: expect.any(String),
    });
  });
});

it("a provider's type feeds eventTypes, search and X-MP-Event-Type", async () => {
  const { name, send, receiver } = await routeFor(
    { name: 'stripe', secret: SECRET },
    { eventTypes: ['invoice.*'] },
  );
  const unwanted = await send(...stripeEvent({ type: 'charge.failed' }));
  await send(...stripeEvent({ type: 'invoice.paid' }));

  expect((await receiver.next()).headers['x-mp-event-type']).toBe('invoice.paid');
  const found = await gateway.client.events.list({ endpoint: name, type: 'charge.failed' });
  expect(found.data).toMatchObject([{ id: unwanted, status: 'stored' }]);
});
