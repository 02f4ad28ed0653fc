import { SecretBox } from '@webhook-it/core/platform/encryption';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ADMIN_KEY, SECRET_KEY } from '../support/gateway.js';
import { Gateway, rawRequest } from '../support/index.js';

let gateway: Gateway;
let app: string;

beforeAll(async () => {
  gateway = await Gateway.start({ apps: ['ingest', 'admin'] });
  app = (await gateway.receiver()).url;
});
afterAll(() => gateway?.stop());

const call = async (method: string, path: string, body?: unknown) => {
  const answer = await gateway.api(method, path, body);
  return [answer.status, answer.body];
};
const read = async (path: string) => (await gateway.api('GET', path)).body;
const statusOf = async (path: string) => (await gateway.api('GET', path)).status;
const warning = (name: string) =>
  `no resource found at ${name}; users accessing this endpoint may receive a 404 Not Found error.`;

describe('the endpoint API', () => {
  it('creates, lists, changes and deletes an endpoint', async () => {
    const add = { endpointPath: 'add', resourcePath: 'api/add.wl' };
    expect(await call('POST', '/endpoints', add)).toEqual([
      201,
      { endpointPath: 'add', warning: warning('api/add.wl') },
    ]);
    expect(await read('/endpoints')).toEqual({ add });
    expect(await read('/endpoints/')).toEqual({ add });
    expect((await gateway.post('add')).body).toEqual({ error: 'no resource found at api/add.wl' });

    await gateway.client.destinations.create({ name: 'api/add.wl', url: app });
    expect((await gateway.post('add')).status).toBe(200);
    expect((await gateway.post('add/more')).status).toBe(404);

    const asPrefix = { endpointPrefix: '/add/', resourcePath: '/api/add.wl' };
    expect(await call('PUT', '/endpoints/add', asPrefix)).toEqual([202, { endpointPrefix: 'add' }]);
    expect(await call('PUT', '/endpoints/add', { resourcePath: 'api/add.wl' })).toEqual([
      202,
      { endpointPrefix: 'add' },
    ]);
    expect((await gateway.post('add/more')).status).toBe(200);

    expect(await call('DELETE', '/endpoints/add')).toEqual([202, '']);
    expect((await gateway.post('add')).status).toBe(404);
    expect(await call('PUT', '/endpoints/add', { resourcePath: 'api/add.wl' })).toEqual([
      201,
      { endpointPath: 'add' },
    ]);
  });

  it('answers errors in the envelope, and tells its level to anyone', async () => {
    expect(await read('/endpoints/no/such?expand=true')).toEqual({
      timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
      status: 404,
      error: 'Not Found',
      message: 'Unknown endpoint',
      path: '/endpoints/no/such',
    });
    const info = await gateway.api('GET', '/endpoints/.applicationserver/info', undefined, null);
    expect(info.text).toBe('{"name":"endpoint-manager","version":"1.4.0"}');
  });

  const NO_PATH = 'endpointPath cannot be null or empty';
  const BOTH = 'Exactly one of endpointPath and endpointPrefix must be specified';
  const RESERVED = 'This endpointPath is reserved for internal purpose';
  const MOVED = 'To modify subtract invoke PUT at /endpoints/subtract, not at /endpoints/taken';
  const resourcePath = 'r';

  it.each<[string, string, unknown, number, string]>([
    ['POST', '', { resourcePath }, 400, NO_PATH],
    ['POST', '', { endpointPath: null, resourcePath }, 400, NO_PATH],
    ['POST', '', { endpointPath: '', resourcePath }, 400, NO_PATH],
    ['POST', '', { endpointPrefix: '/', resourcePath }, 400, NO_PATH],
    ['PUT', '/taken', { endpointPath: null, resourcePath }, 400, NO_PATH],
    ['PUT', '/', { resourcePath }, 400, NO_PATH],
    ['POST', '', { endpointPath: 'a', endpointPrefix: 'a', resourcePath }, 400, BOTH],
    ['PUT', '/a', { endpointPath: 'a', endpointPrefix: 'a', resourcePath }, 400, BOTH],
    ['POST', '', { endpointPath: 'a' }, 400, 'resourcePath cannot be null or empty'],
    ['POST', '', { endpointPath: 'a', resourcePath: '' }, 400, 'resourcePath cannot be null or empty'],
    ['PUT', '/taken', {}, 400, 'resourcePath cannot be null or Empty'],
    ['PUT', '/taken', { endpointPath: 'taken' }, 400, 'resourcePath cannot be null or Empty'],
    ['PUT', '/taken', { resourcePath: null, fanOut: ['x'] }, 400, 'resourcePath cannot be null or Empty'],
    ['PUT', '/taken', { endpointPrefix: 'taken', fanOut: [] }, 400, 'resourcePath cannot be null or Empty'],
    ['PUT', '/new', { fanOut: ['x'] }, 400, 'resourcePath cannot be null or Empty'],
    ['POST', '', { endpointPrefix: 'taken/', resourcePath }, 400, 'There is already an endpoint at taken'],
    ['PUT', '/taken', { endpointPath: 'subtract', resourcePath }, 400, MOVED],
    ['POST', '', { endpointPath: '.applicationserver/kernel/restart', resourcePath }, 403, RESERVED],
    ['POST', '', { endpointPrefix: '/.applicationserver', resourcePath }, 403, RESERVED],
    ['PUT', '/.applicationserver/info', { resourcePath }, 403, RESERVED],
    ['DELETE', '/.applicationserver/kernel/restart', undefined, 403, RESERVED],
    ['DELETE', '/absent', undefined, 404, 'Unknown endpoint'],
  ])('refuses %s /endpoints%s %j', async (method, path, body, status, message) => {
    await gateway.client.endpoints.update('taken', { resourcePath: 'first' });
    const before = await read('/endpoints');
    expect(await call(method, `/endpoints${path}`, body)).toMatchObject([status, { message }]);
    expect(await read('/endpoints')).toEqual(before);
  });

  it('routes to the innermost endpoint', async () => {
    await gateway.client.endpoints.create({ endpointPrefix: 'foo', resourcePath: 'first' });
    await gateway.client.endpoints.create({ endpointPrefix: 'foo/bar', resourcePath: 'second' });
    await gateway.client.endpoints.create({ endpointPath: 'foo/bar/baz', resourcePath: 'third' });
    const paths = ['foo/one', 'foo/bar/one', 'foo/bar/baz', 'foo/bar/baz/one', 'foobar'];
    expect(await Promise.all(paths.map(async (path) => (await gateway.post(path)).body.error))).toEqual([
      ...['first', 'second', 'third', 'second'].map((name) => `no resource found at ${name}`),
      "endpoint 'foobar' does not exist",
    ]);
    expect(await read('/endpoints/foo%2Fbar')).toEqual({ endpointPrefix: 'foo/bar', resourcePath: 'second' });
  });

  it.each(['__proto__', 'constructor', 'toJSON', 'then', 'x'.repeat(512)])(
    'treats the name %.20s like any other',
    async (name) => {
      expect(await call('POST', '/endpoints', { endpointPath: name, target: app })).toEqual([
        201,
        { endpointPath: name },
      ]);
      expect(Object.keys(await read('/endpoints'))).toContain(name);
      expect((await read(`/destinations/${name}`)).name).toBe(name);
      expect((await gateway.post(name)).status).toBe(200);
      expect(await call('DELETE', `/endpoints/${name}`)).toEqual([202, '']);
    },
  );

  it.each([
    ['/endpoints', () => ({ endpointPath: 'raced', target: app })],
    ['/destinations', () => ({ name: 'raced-too', url: app })],
  ])('lets one of many clients that race on POST %s win', async (path, body) => {
    const answers = await Promise.all(Array.from({ length: 20 }, () => gateway.api('POST', path, body())));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, ...Array(19).fill(400)]);
  });

  it('opens nothing but the info route itself to a caller with no key', async () => {
    const detour = await rawRequest(gateway.admin.url, {
      method: 'GET',
      path: '/endpoints/.applicationserver/info/../../add',
    });
    expect(detour.status).toBe(401);
  });
});

describe('target', () => {
  it('makes a destination, which goes with its endpoint', async () => {
    await gateway.client.endpoints.create({ endpointPrefix: 'own', target: app.replace('//', '//me:pw@') });
    const expanded = await read('/endpoints/own?expand=true');
    expect(expanded).toEqual({
      endpointPrefix: 'own',
      resourcePath: 'own',
      target: app.replace('//', '//********@'),
      publicUrl: `${gateway.ingest.url}/w/own`,
      project: null,
      createdAt: expect.any(String),
    });

    const sealedUrl = () => gateway.sql(`SELECT sealed_url FROM destinations WHERE name = 'own'`);
    const before = await sealedUrl();
    expect(await call('PUT', '/endpoints/own', expanded)).toEqual([202, { endpointPrefix: 'own' }]);
    expect(await sealedUrl()).toEqual(before);

    const { id } = (await gateway.post('own')).body;
    await gateway.client.endpoints.remove('own');
    expect(await statusOf('/destinations/own')).toBe(404);
    expect((await gateway.client.events.get(id)).deliveries).toMatchObject([{ status: 'failed' }]);
  });

  it('neither re-points nor deletes a destination that another endpoint uses', async () => {
    await gateway.client.endpoints.create({ endpointPath: 'shared', target: app });
    await gateway.client.endpoints.create({ endpointPath: 'guest', resourcePath: 'x', fanOut: ['shared'] });
    const target = `${app}/moved`;
    expect(await call('PUT', '/endpoints/shared', { target })).toMatchObject([
      400,
      { message: expect.stringContaining('guest') },
    ]);
    expect((await read('/destinations/shared')).url).toBe(app);

    await gateway.client.endpoints.update('shared', { target, resourcePath: 'shared' });
    await gateway.client.endpoints.remove('shared');
    expect((await read('/destinations/shared')).url).toBe(target);
  });

  it('never takes over a destination that it was not told to use', async () => {
    await gateway.client.destinations.create({ name: 'p-crm', url: app, headers: { 'X-Key': 'k' } });
    for (const target of [`${app}/stranger`, app]) {
      for (const [method, path, body] of [
        ['POST', '/endpoints', { endpointPath: 'p-crm', target }],
        ['PUT', '/endpoints/p-crm', { target, resourcePath: '' }],
        ['POST', '/internal/apply', { project: 'p', endpoints: [{ name: 'crm', target }] }],
      ] as const) {
        const message = expect.stringContaining('would take over the destination p-crm');
        expect(await call(method, path, body)).toMatchObject([400, { message }]);
      }
    }
    expect([(await read('/destinations/p-crm')).url, await statusOf('/endpoints/p-crm')]).toEqual([app, 404]);
  });

  it('says beforehand what a deletion would do', async () => {
    const { endpoints, destinations } = gateway.client;
    await endpoints.create({ endpointPrefix: 'mall', target: app });
    await endpoints.create({ endpointPath: 'mall/pay', target: app, fanOut: ['mall'] });
    for (const path of ['mall/pay', 'mall/pay', 'mall']) await gateway.post(path);

    const nothing = { destination: null, pending: 0, usedBy: [], takenOverBy: null };
    expect(await endpoints.previewDeletion('mall/pay')).toEqual({
      ...nothing,
      destination: 'mall/pay',
      pending: 2,
      takenOverBy: 'mall',
    });
    expect(await endpoints.previewDeletion('mall')).toEqual(nothing);
    expect(await destinations.previewDeletion('mall')).toEqual({
      ...nothing,
      destination: 'mall',
      pending: 3,
      usedBy: ['mall', 'mall/pay'],
      leftWithNone: ['mall'],
    });
  });

  it('leaves behind a destination that it did not make', async () => {
    await gateway.client.destinations.create({ name: 'older', url: app });
    await gateway.client.endpoints.create({
      endpointPath: 'older',
      resourcePath: 'older',
      target: `${app}/new`,
    });
    await gateway.client.endpoints.remove('older');
    expect((await read('/destinations/older')).url).toBe(`${app}/new`);
  });

  it("never routes to an account's destination, whichever comes first", async () => {
    await gateway.client.destinations.create({ name: 'theirs', url: app, account: 'default' });
    await gateway.client.endpoints.create({ endpointPath: 'early', resourcePath: 'later' });
    for (const [path, body] of [
      ['/endpoints', { endpointPath: 'e', resourcePath: 'theirs' }],
      ['/endpoints', { endpointPath: 'e', resourcePath: 'x', fanOut: ['theirs'] }],
      ['/endpoints', { endpointPath: 'theirs', target: app }],
      ['/destinations', { name: 'later', url: app, account: 'default' }],
    ] as const) {
      expect(await call('POST', path, body)).toMatchObject([
        400,
        { message: expect.stringContaining('published events only') },
      ]);
    }
    expect((await gateway.api('PUT', '/destinations/theirs', { name: 'later' })).status).toBe(400);
  });
});

describe("an endpoint's provider", () => {
  const patch = async (provider: unknown) => {
    const { status, body } = await gateway.api('PUT', '/endpoints/signed', { provider });
    return status === 202 ? (await read('/endpoints/signed')).provider : body.message;
  };

  it('is merged, takes effect, and is never shown or stored in the clear', async () => {
    const provider = { name: 'api-key', header: 'X-Token', secret: 'MARK-provider' };
    await gateway.client.endpoints.create({ endpointPath: 'signed', target: app, provider });
    const shown = { name: 'api-key', header: 'X-Token', hasSecret: true };
    expect(await patch(shown)).toEqual(shown);
    expect(await patch({ header: 'X-Other', secret: '********' })).toEqual({ ...shown, header: 'X-Other' });
    expect((await gateway.post('signed', '{}', { 'x-other': 'MARK-provider' })).status).toBe(200);
    expect((await gateway.post('signed', '{}', { 'x-other': 'wrong' })).status).toBe(401);
    expect(await gateway.sql(`SELECT FROM endpoints WHERE position('MARK' IN sealed_provider) > 0`)).toEqual(
      [],
    );

    expect(await patch({ name: 'nobody' })).toContain("unknown provider 'nobody'");
    expect(await patch({ colour: 1 })).toBe('provider.colour: unknown field');
    expect(await patch({ name: 'github' })).toEqual({ name: 'github', hasSecret: true });
    expect((await gateway.post('signed', '{}')).status).toBe(401);
    expect(await patch({ secret: null })).toEqual({ name: 'github', hasSecret: false });
    expect(await patch(null)).toBeUndefined();
  });

  it.each([
    [{ name: 'stripe', hasSecret: true }, 'provider.hasSecret: is true, but this endpoint has no secret'],
    [{ name: 'stripe', secret: 'whsec_********' }, 'provider.secret: contains the mask'],
    [{ name: 'stripe', secret: '********' }, 'provider.secret: is masked'],
    [{ name: 'basic' }, 'provider.secret'],
    [{ name: 'hmac', header: 'X-Sig' }, 'provider.secret'],
    [{ name: 'api-key', header: 'X-Key' }, 'provider.secret'],
  ])('is refused on a new endpoint as %j, which would check nothing', async (provider, message) => {
    expect(await call('PUT', '/endpoints/unchecked', { target: app, provider })).toMatchObject([
      400,
      { message: expect.stringContaining(message) },
    ]);
  });

  it('takes a secret that was pasted with a line end', async () => {
    const provider = { name: 'api-key', header: 'X-Token', secret: 'pasted \r\n' };
    await gateway.client.endpoints.create({ endpointPath: 'pasted', target: app, provider });
    expect((await gateway.post('pasted', '{}', { 'x-token': 'pasted' })).status).toBe(200);
  });

  it('stays editable as an earlier version stored it, though it would now be refused', async () => {
    await gateway.client.endpoints.create({ endpointPath: 'lax', target: app });
    const sealed = new SecretBox(SECRET_KEY).sealJson({ name: 'basic' });
    await gateway.sql(`UPDATE endpoints SET sealed_provider = $1 WHERE path = 'lax'`, [sealed]);
    await gateway.sql(`UPDATE destinations SET event_types = '{é}' WHERE name = 'lax'`);

    const [endpoint, destination] = [await read('/endpoints/lax'), await read('/destinations/lax')];
    expect(await call('PUT', '/endpoints/lax', { ...endpoint, typeFrom: 'body.type' })).toMatchObject([
      202,
      {},
    ]);
    expect(await call('PUT', '/destinations/lax', { ...destination, paused: true })).toMatchObject([
      200,
      { paused: true, eventTypes: ['é'] },
    ]);
  });

  it('is one of the presets listed', async () => {
    const all = (await read('/providers')).data;
    expect(all).toContainEqual(expect.objectContaining({ name: 'stripe', canResign: true }));
    const { nextCursor } = await read('/providers?limit=2');
    expect((await read(`/providers?cursor=${nextCursor}`)).data).toEqual(all.slice(2));
  });
});

describe('two writers', () => {
  const send = async (method: string, path: string, ifMatch?: string, body?: object) => {
    const headers = { 'x-api-key': ADMIN_KEY, ...(ifMatch && { 'if-match': ifMatch }) };
    const answer = await fetch(gateway.admin.url + path, { method, headers, body: JSON.stringify(body) });
    await answer.arrayBuffer();
    return { status: answer.status, etag: answer.headers.get('etag')! };
  };
  const etagOf = async (path: string) => (await send('GET', path)).etag;

  it.each([
    ['/endpoints/edited', '/endpoints/edited', { fanOut: ['a'] }, { fanOut: ['b'] }],
    ['/destinations/edited', '/destinations/edited', { ordered: true }, { paused: true }],
    ['/accounts/edited/webhook', '/accounts/edited', { eventTypes: ['a'] }, { eventTypes: ['b'] }],
  ])(
    'at %s never overwrite each other, or bring back what was deleted',
    async (path, owner, first, second) => {
      await gateway.api('POST', '/accounts', { name: 'edited' });
      await gateway.client.endpoints.update('edited', { target: app });
      const opened = await etagOf(path);

      const saved = await send('PUT', path, opened, first);
      expect(saved.status).toBeLessThan(300);
      expect(saved.etag).toBe(await etagOf(path));
      const stored = await read(path);
      expect((await send('PUT', path, opened, second)).status).toBe(412);
      expect(await read(path)).toEqual(stored);

      // Sending back what was read changes nothing, and a proxy may have made the tag weak.
      expect(await send('PUT', path, `"other", W/${saved.etag}`, stored)).toEqual(saved);

      expect((await send('DELETE', owner, owner === path ? saved.etag : undefined)).status).toBeLessThan(300);
      for (const ifMatch of [saved.etag, '*'])
        expect((await send('PUT', path, ifMatch, stored)).status).toBe(412);
      expect(await statusOf(path)).toBe(404);
    },
  );

  it.each(['/endpoints/kept', '/destinations/kept'])(
    'at %s never delete what the other has changed',
    async (path) => {
      await gateway.client.endpoints.update('kept', { target: app });
      const opened = await etagOf(path);
      await gateway.client.endpoints.update('kept', { target: `${app}/changed` });
      expect([(await send('DELETE', path, opened)).status, await statusOf(path)]).toEqual([412, 200]);
    },
  );

  it('that save at the same moment have one winner', async () => {
    await gateway.client.destinations.create({ name: 'contested', url: app });
    const etag = await etagOf('/destinations/contested');
    const answers = await Promise.all(
      [1, 2, 3, 4].map((timeoutSeconds) => send('PUT', '/destinations/contested', etag, { timeoutSeconds })),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
  });

  it("conflict over an endpoint's target, and not over traffic or its destination's policy", async () => {
    await gateway.client.endpoints.create({ endpointPath: 'moving', target: app });
    const etag = await etagOf('/endpoints/moving?expand=true');
    await gateway.post('moving');
    await gateway.client.destinations.update('moving', { paused: true });
    expect(await etagOf('/endpoints/moving')).toBe(etag);

    await gateway.client.destinations.update('moving', { url: `${app}/theirs` });
    expect((await send('PUT', '/endpoints/moving', etag, { target: `${app}/mine` })).status).toBe(412);
  });
});

it('warns, from either side, when eventTypes can match nothing that an endpoint receives', async () => {
  const { endpoints, destinations } = gateway.client;
  await endpoints.create({ endpointPath: 'untyped', target: app });
  expect((await destinations.update('untyped', { eventTypes: ['order.*'] })).warning).toContain('typeFrom');
  expect((await endpoints.update('untyped', { fanOut: [] })).warning).toContain('typeFrom');

  expect((await endpoints.update('untyped', { typeFrom: 'body.kind' })).warning).toBeUndefined();
  expect((await destinations.update('untyped', { eventTypes: ['order.placed'] })).warning).toBeUndefined();
  expect(await read('/endpoints/untyped')).toEqual({
    endpointPath: 'untyped',
    resourcePath: 'untyped',
    typeFrom: 'body.kind',
  });
  const { id } = (await gateway.post('untyped', '{"kind":"order.placed"}')).body;
  expect(await gateway.client.events.get(id)).toMatchObject({ type: 'order.placed', status: 'pending' });
});

describe('applying a project', () => {
  const apply = (project: string, targets: Record<string, string>, dryRun = false) =>
    gateway.client.gateway.apply({
      project,
      endpoints: Object.entries(targets).map(([name, target]) => ({ name, target })),
      dryRun,
    });
  const changesOf = (plan: Awaited<ReturnType<typeof apply>>) => plan.entries.map(({ change }) => change);

  it('counts first, then changes only what the file says', async () => {
    expect(changesOf(await apply('shop', { pay: app }, true))).toEqual(['created']);
    expect(await statusOf('/endpoints/shop-pay')).toBe(404);

    await apply('shop', { pay: app, same: app, old: app });
    await gateway.client.destinations.update('shop-pay', { ordered: true });
    await gateway.client.endpoints.update('shop-pay', { provider: { name: 'github', secret: 's' } });
    const secret = await read('/destinations/shop-pay/secret');

    const plan = await apply('shop', { pay: `${app}/v2`, mail: app, same: app });
    expect([changesOf(plan), plan.orphans]).toEqual([['updated', 'created', 'unchanged'], ['shop-old']]);
    expect(await read('/destinations/shop-pay')).toMatchObject({ url: `${app}/v2`, ordered: true });
    expect(await read('/destinations/shop-pay/secret')).toEqual(secret);
    expect(await read('/endpoints/shop-pay?expand=true')).toMatchObject({
      project: 'shop',
      provider: { hasSecret: true },
    });
  });

  it('changes nothing when one entry belongs to another project', async () => {
    await apply('a', { 'b-c': app });
    await expect(apply('a-b', { fine: app, c: `${app}/mine` })).rejects.toThrow(/'a'.*'a-b'/);
    expect(await statusOf('/endpoints/a-b-fine')).toBe(404);
    expect((await read('/destinations/a-b-c')).url).toBe(app);
  });

  it('creates each endpoint once when teammates apply at the same moment', async () => {
    const plans = await Promise.all([1, 2, 3].map(() => apply('team', { x: app })));
    expect(plans.flatMap(changesOf).sort()).toEqual(['created', 'unchanged', 'unchanged']);
  });
});
