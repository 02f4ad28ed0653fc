import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { AdminClient } from '@webhook-it/client';
import { MASK, type NewAccountWebhook, SUBSCRIBER_API } from '@webhook-it/contracts';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, it } from 'vitest';
import { ADMIN_KEY, Gateway, type Responder, until } from '../support/index.js';
import { Laptop } from '../support/laptop.js';
import { echoing, newSubscriber, publish } from '../support/subscriber.js';

let gateway: Gateway;
let laptop: Laptop;

beforeAll(async () => {
  const env = { WI_SUBSCRIBER_ALLOW_CIDRS: '127.0.0.1/32', WI_MAX_WEBHOOKS_PER_ACCOUNT: '3' };
  gateway = await Gateway.start({ queue: 'postgres', env });
  laptop = new Laptop({ WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY });
  await gateway.client.eventTypes.put('invoice.paid', { description: 'Paid.', example: { invoice: 42 } });
  await gateway.client.eventTypes.put('order.shipped', { description: 'Shipped.' });
});
afterAll(() => Promise.all([gateway?.stop(), laptop?.dispose()]));

const tokenOf = async (account: string, options = {}) =>
  (await gateway.client.accounts.createPortalLink(account, options)).url.split('/portal/#key=')[1]!;

async function customer() {
  const subscriber = await newSubscriber(gateway);
  const { webhooks } = new AdminClient({ url: gateway.admin.url, apiKey: subscriber.key });
  const add = async (fields: Partial<NewAccountWebhook> = {}, respond?: Responder) => {
    const receiver = await gateway.receiver(echoing(respond));
    const webhook = await webhooks.create({ url: receiver.url, ...fields });
    receiver.requests.length = 0;
    const eventIds = () => receiver.requests.map(({ headers }) => headers['x-mp-event-id']);
    return { ...webhook, receiver, eventIds };
  };
  return { ...subscriber, webhooks, add };
}

describe.concurrent("an account's webhooks", () => {
  it('each get their own types, under their own secret and headers', async ({ expect }) => {
    const { add, webhooks, publish: send, get } = await customer();
    const billing = await add({
      eventTypes: ['invoice.*'],
      description: 'Billing',
      headers: { 'X-Team': 'a' },
    });
    const secret = `whsec_${Buffer.from('a secret of the customer').toString('base64')}`;
    const shipping = await add({ eventTypes: ['order.shipped'], secret });
    expect(billing).toMatchObject({
      enabled: true,
      verifiedAt: expect.any(String),
      headers: { 'X-Team': MASK },
    });
    expect(shipping.secret).toBeUndefined();

    const ids = [await send('invoice.paid'), await send('order.shipped')];
    await Promise.all(ids.map((id) => gateway.eventOnce('delivered', id)));
    expect([billing.eventIds(), shipping.eventIds()]).toEqual(ids.map((id) => [id]));
    const [[first], [second]] = [billing.receiver.requests, shipping.receiver.requests];
    expect(first!.headers).toMatchObject({ 'x-team': 'a', 'x-mp-webhook-id': billing.id });
    expect(new Webhook(secret).verify(second!.body, second!.headers)).toMatchObject({
      type: 'order.shipped',
    });

    const { url, verifiedAt, eventTypes } = billing;
    const exactly = { enabled: true, url, verifiedAt, hasSecret: true, verificationError: null, eventTypes };
    expect(await get()).toEqual(exactly);
    const page = await webhooks.list({ limit: 1 });
    const rest = await webhooks.list({ cursor: page.nextCursor! });
    expect([...page.data, ...rest.data].map(({ id }) => id)).toEqual([shipping.id, billing.id]);

    const { value, etag } = await webhooks.getTagged(billing.id);
    expect(await webhooks.update(billing.id, value, { ifMatch: etag })).toEqual(value);
    const rotated = await webhooks.update(billing.id, { rotateSecret: true });
    expect(rotated.secretVersion).not.toBe(value.secretVersion);
    await expect(webhooks.remove(billing.id, { ifMatch: etag })).rejects.toMatchObject({ status: 412 });
    await webhooks.remove(billing.id);
    expect((await get()).url).toBe(shipping.url);
  });

  it("keep to the limit when added at once, which an admin's destinations do not use up", async ({
    expect,
  }) => {
    const { account, webhooks } = await customer();
    const { url } = await gateway.receiver(echoing());
    await gateway.client.destinations.create({ name: `archive-${account}`, account, url });
    const results = await Promise.allSettled(Array.from({ length: 5 }, () => webhooks.create({ url })));
    const refusals = results.flatMap((result) => (result.status === 'rejected' ? result.reason.message : []));
    expect(refusals).toEqual(Array(2).fill('An account may have 3 webhooks at most; delete one first'));
  });

  it.for([
    [{ verify: false }, 403, 'only an admin'],
    [{ transform: { code: 'export default () => null' } }, 403, 'only an admin'],
    [{ headers: { 'Transfer-Encoding': 'chunked' } }, 400, 'cannot be set'],
    [{ headers: { 'X-A': 'a\r\nX-MP-Signature: v1=0' } }, 400, 'line break'],
    [{ eventTypes: ['invoce.paid', 'nothing.*'] }, 400, 'the nearest is invoice.paid'],
    [{ secret: MASK }, 400, 'mask'],
    [{ paused: true }, 400, 'paused'],
  ] as const)(
    'refuse %j from a subscriber, and save nothing',
    async ([fields, status, message], { expect }) => {
      const { webhooks, key } = await customer();
      const { url, requests } = await gateway.receiver(echoing());
      const answer = await gateway.api('POST', `${SUBSCRIBER_API}/webhooks`, { url, ...fields }, key);
      expect([answer.status, answer.body.message]).toEqual([status, expect.stringContaining(message)]);
      expect([(await webhooks.list()).data, requests]).toEqual([[], []]);
    },
  );

  it("take a subscriber's headers to another origin, and leave an admin's behind", async ({ expect }) => {
    const { add, webhooks } = await customer();
    const { id, destination } = await add({ headers: { 'X-Own': 'own', 'X-Taken': 'own' } });
    await gateway.client.destinations.update(destination, { headers: { 'x-taken': 'admin' } });
    const elsewhere = await gateway.receiver(echoing());
    await webhooks.update(id, { ...(await webhooks.get(id)), url: elsewhere.url });
    const { headers } = await elsewhere.next();
    expect([headers['x-own'], headers['x-taken']]).toEqual(['own', undefined]);
  });

  it('recover from an outage with one replay, of what failed and of what was missed', async ({ expect }) => {
    const { add, webhooks, publish: send, account } = await customer();
    const early = await send('invoice.paid');
    const sibling = await add();
    const { id, destination, receiver, eventIds } = await add({}, () => 500);
    await gateway.client.destinations.update(destination, { retrySchedule: [] });
    const failed = [await send('invoice.paid', { n: 1 }), await send('order.shipped')];
    await Promise.all(failed.map((eventId) => gateway.eventOnce('failed', eventId)));
    await webhooks.test(sibling.id, { type: 'invoice.paid' });

    await expect.poll(async () => (await webhooks.get(id)).health.status).toBe('failing');
    const worst = await gateway.client.accounts.list({ sort: 'health', limit: 1 });
    expect(worst.data).toMatchObject([{ name: account, health: 'failing', webhooks: 2 }]);

    await webhooks.update(id, { enabled: false });
    const missed = await send('invoice.paid');
    await expect(webhooks.replays.start(id)).rejects.toMatchObject({ status: 409 });
    await webhooks.update(id, { enabled: true });
    receiver.respond = () => 200;
    receiver.requests.length = 0;

    const request = { missed: true, since: '2020-01-01' };
    const { asOf, ...count } = await webhooks.replays.preview(id, request);
    expect(count).toEqual({ matched: 3, pending: 0, failed: 2, missed: 1 });
    const replay = await webhooks.replays.start(id, request, { asOf });
    await expect
      .poll(() => webhooks.replays.get(id, replay.id))
      .toMatchObject({ status: 'done', replayed: 3 });
    await expect
      .poll(async () => (await webhooks.deliveries(id, { status: 'undelivered' })).data)
      .toEqual([]);
    expect(eventIds().sort()).toEqual([...failed, missed]);
    expect(await webhooks.replays.outcome(id, replay.id)).toEqual({
      status: 'done',
      undelivered: 0,
      isOver: true,
      delivered: 3,
    });
    expect(sibling.eventIds()).not.toContain(early);
    expect((await webhooks.replays.list(sibling.id)).data).toEqual([]);
    expect(await webhooks.replays.start(id, request)).toMatchObject({ status: 'done', matched: 0 });

    const { data } = await webhooks.deliveries(id, { status: 'failed', type: 'invoice.*' });
    expect(data).toMatchObject([{ eventId: failed[0], status: 'failed', deliveredSince: true }]);
    const sent = receiver.requests.find(({ headers }) => headers['x-mp-event-id'] === failed[0])!;
    expect(Buffer.from(await webhooks.payload(data[0]!.id))).toEqual(sent.body);
    expect((await webhooks.deliveries(id, { since: '2100-01-01' })).data).toEqual([]);
  });

  it('show a subscriber nothing of what a transformation kept back or logged', async ({ expect }) => {
    const { add, webhooks, publish: send, account } = await customer();
    const { id } = await add();
    const code = 'export default ({ body }) => { console.log(body.data); throw new Error(body.data); }';
    await gateway.client.accounts.webhooksOf(account).update(id, { transform: { code } });
    await gateway.eventOnce('failed', await send('invoice.paid', 'PRIVATE'));
    const { data } = await webhooks.deliveries(id);
    expect(JSON.stringify([data, await webhooks.get(id)])).not.toMatch(/PRIVATE|console/);
    await expect(webhooks.payload(data[0]!.id)).rejects.toThrow('Nothing has been sent');
    for (const search of [{ q: 'PRIVATE' }, { filter: { 'body.data': 'PRIVATE' } }, { to: (await add()).id }])
      await expect(webhooks.replays.preview(id, search)).rejects.toThrow('only an admin');
  });

  it('replay what a search finds, also to one another, but never to a stranger', async ({ expect }) => {
    const [{ add, webhooks, publish: send }, stranger] = [await customer(), await customer()];
    const old = await add({}, () => 410);
    const id = await send('invoice.paid', { customer: 'Ann' });
    await gateway.eventOnce('failed', id);
    const fresh = await add();
    const matched = async (search: object) =>
      (await webhooks.replays.preview(old.id, { to: fresh.id, ...search })).matched;
    const searches = [
      { q: 'ann', ignoreCase: true },
      { q: 'Bo' },
      { filter: { 'body.data.customer': 'Bo' } },
    ];
    expect(await Promise.all(searches.map(matched))).toEqual([1, 0, 0]);
    await expect(matched({ to: (await stranger.add()).id })).rejects.toThrow('Unknown webhook');

    await webhooks.replays.start(old.id, { to: fresh.id, filter: { 'body.data.customer': 'Ann' } });
    expect((await fresh.receiver.next()).headers['x-mp-event-id']).toBe(id);
  });

  it("are tested with a type's example, once, and within a rate", async ({ expect }) => {
    const { add, webhooks } = await customer();
    const { id, receiver } = await add({ eventTypes: ['order.*'] }, () => 500);
    const test = await webhooks.test(id, { type: 'invoice.paid' });
    const { headers, body } = await receiver.next();
    expect(headers).toMatchObject({ 'x-mp-event-type': 'invoice.paid', 'x-mp-test': 'true' });
    expect(JSON.parse(body.toString())).toMatchObject({ type: 'invoice.paid', data: { invoice: 42 } });
    await gateway.eventOnce('failed', test.id);
    expect((await webhooks.deliveries(id)).data).toMatchObject([{ type: 'invoice.paid', isTest: true }]);
    expect((await webhooks.get(id)).health.status).toBe('healthy');

    await expect(webhooks.test(id, { type: 'order.shipped' })).rejects.toThrow('has no example');
    await expect(webhooks.test(id, { type: 'absent' })).rejects.toThrow('not in the catalogue');
    const results = await Promise.allSettled(Array.from({ length: 40 }, () => webhooks.test(id)));
    const reason = expect.objectContaining({ status: 429, retryAfterSeconds: 3 });
    expect(results).toContainEqual({ status: 'rejected', reason });
  });
});

describe.concurrent("each of a subscriber's routes", () => {
  /** All that the OpenAPI document opens to subscribers, with the ids of one account's webhook, delivery and replay. */
  async function walk() {
    const owner = await customer();
    const { id, receiver } = await owner.add();
    await gateway.eventOnce('delivered', await owner.publish('invoice.paid'));
    const [delivery] = (await owner.webhooks.deliveries(id)).data;
    const replay = await owner.webhooks.replays.start(id);
    const paths: Record<string, Record<string, { 'x-roles'?: string[] }>> = (
      await gateway.api('GET', '/openapi.json')
    ).body.paths;

    const routes = Object.entries(paths).flatMap(([template, item]) =>
      Object.keys(item)
        .filter((method) => item[method]!['x-roles']?.includes('subscriber'))
        .map((method) => ({
          method: method.toUpperCase(),
          path: template
            .replace('webhooks/{id}', `webhooks/${id}`)
            .replace('{id}', delivery!.id)
            .replace('{replayId}', replay.id),
          hasIds: template.includes('{'),
        })),
    );
    const call = ({ method, path }: { method: string; path: string }, key: string, body = {}) =>
      gateway.api(method, path, method === 'GET' ? undefined : body, key);
    const state = async () => [
      await owner.webhooks.list(),
      await owner.webhooks.deliveries(id),
      receiver.requests.length,
    ];
    return { owner, id, replay, routes, call, state };
  }

  it("answers another account's ids as it does unknown ones, and shows nothing of that account", async ({
    expect,
  }) => {
    const { owner, id, replay, routes, call, state } = await walk();
    const other = await customer();
    const own = await other.add();
    const before = await state();
    expect(routes.length).toBeGreaterThanOrEqual(25);

    for (const key of [other.key, await tokenOf(other.account)]) {
      for (const route of routes) {
        const { status, text, body } = await call(route, key);
        if (route.hasIds)
          expect([route, status, body.message]).toEqual([
            route,
            404,
            expect.stringMatching(/^Unknown (webhook|delivery)$/),
          ]);
        else expect(text, route.path).not.toMatch(new RegExp(`${id}|${owner.account}"`));
      }
      for (const method of ['GET', 'DELETE']) {
        const path = `${SUBSCRIBER_API}/webhooks/${own.id}/replays/${replay.id}`;
        expect((await call({ method, path }, key)).body.message).toBe('Unknown replay');
      }
      expect((await call({ method: 'GET', path: `/accounts/${owner.account}/webhooks` }, key)).status).toBe(
        403,
      );
    }
    for (const field of ['to', 'destination', 'account'])
      await expect(other.webhooks.replays.start(own.id, { [field]: id })).rejects.toMatchObject({
        status: field === 'to' ? 404 : 400,
      });
    await expect(gateway.client.accounts.webhooksOf(other.account).get(id)).rejects.toThrow(
      'Unknown webhook',
    );
    expect(await state()).toEqual(before);
  });

  it('lets a read-only link read and count, and nothing else', async ({ expect }) => {
    const { owner, routes, call, state } = await walk();
    const token = await tokenOf(owner.account, { readOnly: true });
    const before = await state();
    for (const route of routes) {
      const reads = route.method === 'GET';
      const { status, text } = await call(route, token);
      expect([route, status, text.includes('whsec_')]).toEqual([route, reads ? 200 : 403, false]);
      const counts = route.path.endsWith('/replays');
      if (!reads)
        expect([route, (await call(route, token, { dryRun: true })).status]).toEqual([
          route,
          counts ? 200 : 403,
        ]);
    }
    expect(await state()).toEqual(before);
  });

  it('refuses a link that has expired or was revoked', async ({ expect }) => {
    const { owner, routes, call } = await walk();
    const [expired, revoked] = [
      await tokenOf(owner.account, { expiresInSeconds: 0.001 }),
      await tokenOf(owner.account),
    ];
    const session = { method: 'GET', path: `${SUBSCRIBER_API}/session` };
    await expect
      .poll(async () => (await call(session, expired)).body.message)
      .toMatch(/^This link expired at/);
    for (const route of routes) expect([route, (await call(route, expired)).status]).toEqual([route, 401]);

    expect((await call(session, revoked)).body).toMatchObject({ account: owner.account, readOnly: false });
    await gateway.client.accounts.revokePortalLinks(owner.account);
    expect((await call(session, revoked)).status).toBe(401);
  });
});

describe.concurrent('a sender', () => {
  it('finds accounts by name and health, in pages', async ({ expect }) => {
    const { accounts } = gateway.client;
    const { url } = await gateway.receiver();
    for (const name of ['Find_a', 'Find_b', 'Find_c', 'Find_d', 'Findxe'])
      await accounts.createPortalLink(name);
    await accounts.webhooksOf('Find_b').create({ url, verify: false });
    await accounts.webhooksOf('Find_c').create({ url });
    await accounts.webhooksOf('Find_d').create({ url, verify: false, enabled: false });

    const query = { q: 'find_', sort: 'health', limit: 2 } as const;
    const first = await accounts.list(query);
    const second = await accounts.list({ ...query, cursor: first.nextCursor! });
    expect([...first.data, ...second.data].map(({ name, health }) => `${name} ${health}`)).toEqual([
      'Find_d disabled',
      'Find_c unverified',
      'Find_b healthy',
      'Find_a none',
    ]);
    const rows = await laptop.json('accounts --search find --health none --sort newest');
    expect(rows).toMatchObject([{ name: 'Findxe' }, { name: 'Find_a' }]);
  });

  it('keeps the catalogue in the gateway file, with the digits of its examples', async ({ expect }) => {
    const file = (types: string) =>
      writeFileSync(join(laptop.repository, 'webhook-it.yaml'), `project: shop\neventTypes:\n${types}`);
    const refund = `  refund.made:\n    description: Costs $$5.\n    schema: { type: object, required: [id] }\n    example: { id: 820000000000000001, code: '007', tags: [], note: null }\n`;
    file(`${refund}  refund.old: { description: Old., deprecated: true }\n`);
    expect(await laptop.wi('apply --remote')).toContain('+ event type refund.made');

    const { add, account } = await customer();
    const { id, receiver } = await add({ eventTypes: ['refund.old'] });
    expect(await laptop.wi(`webhooks test ${id} --account ${account} --type refund.made`)).toContain('200');
    expect((await receiver.next()).body.toString()).toContain(
      '"data":{"id":820000000000000001,"code":"007","tags":[],"note":null}}',
    );

    writeFileSync(
      join(laptop.repository, 'webhook-it.yaml'),
      await laptop.wi('config export --project shop'),
    );
    expect(await laptop.wi('plan --remote')).toContain('No changes');
    file(refund);
    expect(await laptop.wi('apply --remote --prune')).toContain('- event type refund.old');
    const names = (await gateway.client.eventTypes.list()).data.map(({ name }) => name);
    expect(names).toEqual(['refund.made', 'order.shipped', 'invoice.paid']);
    const patch = { example: { code: null, more: 1 }, schema: { required: null } };
    expect((await gateway.api('PUT', '/event-types/refund.made', patch)).text).toContain(
      '"schema":{"type":"object"},"example":{"id":820000000000000001,"tags":[],"note":null,"more":1}',
    );
    const example = { more: null };
    expect((await gateway.client.eventTypes.put('refund.made', { example })).example).toEqual(example);
    // A type that has left the catalogue does not stand in the way of other changes.
    await gateway.client.accounts
      .webhooksOf(account)
      .update(id, { eventTypes: ['refund.old', 'refund.made', 'unlisted'] });
  });

  it('moves a customer over by the steps in the manual, and the customer notices nothing', async ({
    expect,
  }) => {
    const secret = `whsec_${Buffer.from('from the earlier sender!').toString('base64')}`;
    const receiver = await gateway.receiver();
    const page = readFileSync('docs/moving.md', 'utf8');
    const blocks = (language: string) =>
      [...page.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs'))].map(([, code]) => code!);
    const exported = blocks('json')[0]!
      .replace('https://acme.example/hooks', receiver.url)
      .replace('whsec_…', secret);
    const folder = join(laptop.repository, 'src');
    writeFileSync(join(folder, 'customers.json'), exported);
    writeFileSync(join(folder, 'unwrap.js'), blocks('js')[0]!);
    const client = resolve(JSON.parse(readFileSync('package.json', 'utf8')).exports['./client'].default);
    writeFileSync(join(folder, 'move.mjs'), blocks('js')[1]!.replace('webhook-it/client', client));
    const env = { WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY };
    for (const _ of ['once', 'again'])
      await promisify(execFile)(process.execPath, ['move.mjs'], { cwd: folder, env });

    const payload = '{ "event": "invoice.paid", "data": { "invoice": 820000000000000001, "total": 2.50 } }';
    const { body } = await publish(gateway, `{"account":"acme","type":"invoice.paid","data":${payload}}`);
    await gateway.eventOnce('delivered', body.id);
    expect(receiver.requests.map((request) => request.body.toString())).toEqual([payload]);
    const [request] = receiver.requests;
    expect(request!.headers).toMatchObject({ 'content-type': 'application/json', 'x-tenant': 'acme' });
    expect(new Webhook(secret).verify(request!.body, request!.headers)).toMatchObject({
      event: 'invoice.paid',
    });

    // The customer sees what it got, and can still move its webhook.
    const { webhooks } = new AdminClient({ url: gateway.admin.url, apiKey: await tokenOf('acme') });
    const [webhook] = (await webhooks.list()).data;
    const [delivery] = (await webhooks.deliveries(webhook!.id)).data;
    expect(Buffer.from(await webhooks.payload(delivery!.id)).toString()).toBe(payload);
    const moved = await gateway.receiver(echoing());
    expect((await webhooks.update(webhook!.id, { url: moved.url })).verificationError).toBeNull();
    await webhooks.replayDelivery(delivery!.id);
    expect((await moved.received(2))[1]!.body.toString()).toBe(payload);
  });
});

it('has ingest forget a deleted endpoint or account without loading the others again', async ({ expect }) => {
  const [gone, staying] = [await gateway.route(), await gateway.route()];
  const { account } = await customer();
  await staying.send();
  // A change that no process is told of: only one that loads everything again would see it.
  await gateway.sql(
    `SET session_replication_role = replica; DELETE FROM endpoints WHERE path = '${staying.name}'`,
  );

  await gateway.client.endpoints.remove(gone.name);
  await gateway.client.accounts.remove(account);
  expect((await gateway.post(gone.name)).status).toBe(404);
  expect((await publish(gateway, { type: 'a', data: {}, account })).status).toBe(404);
  expect((await gateway.post(staying.name)).status).toBe(200);

  await gateway.client.endpoints.create({ endpointPrefix: gone.name, resourcePath: gone.name });
  await gateway.client.endpoints.remove(gone.name);
  await gateway.client.endpoints.create({ endpointPrefix: gone.name, resourcePath: gone.name });
  await until('the endpoint that was made again', () => gone.send());
});
