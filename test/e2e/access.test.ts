import { type Role, ROLES } from '@webhook-it/contracts';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ADMIN_KEY, Gateway, readAnswer } from '../support/index.js';

let gateway: Gateway;
const keys = new Map<Role, string>();

beforeAll(async () => {
  gateway = await Gateway.start({ apps: ['ingest', 'admin', 'admin'] });
  for (const role of ROLES)
    keys.set(role, await gateway.keyFor(role, role === 'subscriber' ? 'acme' : undefined));
});
afterAll(() => gateway?.stop());

const ask = async (path: string, init: RequestInit = {}, base = gateway.admin.url) =>
  readAnswer(await fetch(base + path, init));
const statusWith = async (headers: Record<string, string>, path = '/endpoints', base?: string) =>
  (await ask(path, { headers }, base)).status;

/** Who may use a route besides admins, written apart from the code. A route that is not here is for admins alone. */
const POLICY: [RegExp, Role[] | 'anyone'][] = [
  [/^GET \/(healthz|readyz|endpoints\/\.applicationserver\/info)?$|^\w+ \/w\//, 'anyone'],
  [/^GET .*\/secret$/, []],
  [/^GET \/events\/export$/, ['developer']],
  [/^\w+ \/(api\/external\/v1\/|webhook)/, ['subscriber']],
  [/^GET \/event-types/, ['viewer', 'developer']],
  [
    /^GET \/(endpoints|providers|destinations|events|failures|replays|listeners|metrics|status)/,
    ['viewer', 'developer'],
  ],
  [/^GET \/(internal\/(alerts|search|statistics)|queues)/, ['viewer', 'developer']],
  [/^POST \/(events|deliveries)\/.*\/replay$|^\w+ \/(replays|listeners|internal\/link)/, ['developer']],
  [/^POST \/sends$/, ['developer']],
  [/^POST \/events(\/batch)?$/, ['publisher']],
  [/^\w+ \/internal\/(info|session\/tickets)$/, [...ROLES]],
];

const INTERNAL_ROUTES = [
  'DELETE /internal/people/{id}/sessions',
  'GET /internal/alerts',
  'GET /internal/alerts/channels',
  'GET /internal/deletions/accounts/{name}',
  'GET /internal/deletions/event-types/{name}',
  'GET /internal/import-limits',
  'GET /internal/info',
  'GET /internal/people',
  'GET /internal/search/destinations',
  'GET /internal/search/endpoints',
  'GET /internal/statistics',
  'GET /queues/api/queues',
  'POST /internal/apply',
  'POST /internal/link/open',
  'POST /internal/providers/samples',
  'POST /internal/session/tickets',
];

async function expectPolicyOf(route: string, base?: string) {
  const [method, template] = route.split(' ') as [string, string];
  const allowed = POLICY.find(([pattern]) => pattern.test(route))?.[1] ?? [];
  const outcomeWith = async (key: string | undefined) => {
    // The body is broken, because the key must be judged first.
    const init = {
      method,
      headers: key ? { 'x-api-key': key } : undefined,
      body: method === 'GET' ? undefined : '{',
    };
    const { status, body } = await ask(template.replace(/\{\w+\}/g, 'absent'), init, base);
    return status === 401 || status === 403 || status >= 500
      ? status
      : body.message === 'Unknown route'
        ? 'no route'
        : 'in';
  };

  const isOpen = allowed === 'anyone';
  expect(await Promise.all([undefined, 'wrong', ...keys.values()].map(outcomeWith)), route).toEqual([
    ...(isOpen ? ['in', 'in'] : [401, 401]),
    ...ROLES.map((role) => (isOpen || role === 'admin' || allowed.includes(role) ? 'in' : 403)),
  ]);
  return isOpen ? [] : [...new Set(['admin', ...allowed])].sort();
}

describe('keys', () => {
  it('open each route of the OpenAPI document to its roles, and to nobody else', async () => {
    type Operation = { summary?: string; servers?: { url: string }[]; 'x-roles'?: string[] };
    const paths: Record<string, Record<string, Operation>> = (await ask('/openapi.json')).body.paths;
    expect(Object.keys(paths)).toEqual(
      expect.arrayContaining(['/w/{path}', '/endpoints/{path}', '/replays', '/api/external/v1/webhook']),
    );

    for (const [path, item] of Object.entries(paths)) {
      for (const [method, { summary, servers, 'x-roles': documented = [] }] of Object.entries(item)) {
        const route = `${method.toUpperCase()} ${path}`;
        expect(documented.toSorted(), route).toEqual(await expectPolicyOf(route, servers?.[0]!.url));
        expect(summary, route).toBeTruthy();
      }
    }
  });

  it.each(INTERNAL_ROUTES)('guard %s too', async (route) => {
    expect(await expectPolicyOf(route)).toContain('admin');
  });

  it('go in any of three headers, and never in the query', async () => {
    expect(await statusWith({ authorization: `Bearer ${ADMIN_KEY}` })).toBe(200);
    expect(await statusWith({ authorization: `ApiKey ${ADMIN_KEY}` })).toBe(200);
    expect(await statusWith({ authorization: `Basic ${ADMIN_KEY}` })).toBe(401);
    expect(await statusWith({}, `/endpoints?key=${ADMIN_KEY}`)).toBe(401);
  });

  it('stop working at every process once revoked', async () => {
    const { id, key } = await gateway.client.keys.create({ name: 'brief', role: 'viewer' });
    const elsewhere = () => statusWith({ 'x-api-key': key }, '/metrics', gateway.ingest.url);
    expect([await statusWith({ 'x-api-key': key }), await elsewhere()]).toEqual([200, 200]);

    await gateway.client.keys.revoke(id);
    expect(await statusWith({ 'x-api-key': key })).toBe(401);
    await expect.poll(elsewhere).toBe(401);
    await expect(gateway.client.keys.revoke(id)).rejects.toMatchObject({ status: 404 });
  });

  it('have an account if they are for a subscriber, and only then', async () => {
    expect((await gateway.api('GET', '/accounts/acme')).status).toBe(200);
    await expect(gateway.keyFor('subscriber')).rejects.toThrow('account: is required');
    await expect(gateway.keyFor('viewer', 'acme')).rejects.toThrow(
      'account: applies to subscriber keys only',
    );
  });
});

describe('a browser session', () => {
  const open = (proof: object, headers = {}) =>
    ask('/internal/session', { method: 'POST', body: JSON.stringify(proof), headers });
  const ticket = async () => gateway.client.session.createTicket();

  /** The headers that the dashboard sends, and those that the queue board's page sends. */
  async function signIn(proof: object) {
    const { body, headers } = await open(proof);
    const [cookie, boardCookie] = headers.getSetCookie().map((line) => line.split(';')[0]!);
    return { dashboard: { cookie: cookie!, 'x-wi-session': body.secret }, board: { cookie: boardCookie! } };
  }

  it('has cookies that scripts and other sites cannot use, and that are not the key', async () => {
    const { body, headers } = await open({ key: keys.get('viewer') });
    expect(body).toMatchObject({ role: 'viewer' });
    expect(headers.getSetCookie()).toEqual([
      expect.stringMatching(/^wi_session=[\w-]{43}; Max-Age=604800; Path=\/; HttpOnly; SameSite=Strict$/),
      expect.stringMatching(
        /^wi_session_queues=[\w-]{43}; Max-Age=604800; Path=\/queues; HttpOnly; SameSite=Strict$/,
      ),
    ]);
    const behindTls = await open({ key: ADMIN_KEY }, { 'x-forwarded-proto': 'https' });
    expect(behindTls.headers.getSetCookie().map((line) => line.includes('; Secure'))).toEqual([true, true]);
    expect((await open({ key: 'wrong' })).status).toBe(401);
  });

  it("opens nothing with the dashboard's cookie alone, or with its secret alone", async () => {
    const [{ dashboard }, other] = [await signIn({ key: ADMIN_KEY }), await signIn({ key: ADMIN_KEY })];
    const { cookie, 'x-wi-session': secret } = dashboard;
    for (const path of ['/endpoints', '/api-keys', '/metrics', '/internal/info', '/queues/api/queues']) {
      expect(await statusWith({ cookie, 'sec-fetch-site': 'same-origin' }, path), path).toBe(401);
      expect(await statusWith({ 'x-wi-session': secret }, path), path).toBe(401);
      expect(await statusWith({ ...other.dashboard, cookie }, path), path).toBe(401);
      expect(await statusWith(dashboard, path), path).toBe(200);
    }
  });

  it("opens the queue board, and nothing else, with the board's own cookie", async () => {
    const { dashboard, board } = await signIn({ key: ADMIN_KEY });
    expect(await statusWith(board, '/queues')).toBe(200);
    expect(await statusWith(board, '/queues/api/queues')).toBe(200);
    expect(await statusWith({ cookie: `${board.cookie}; ${dashboard.cookie}` })).toBe(401);
    const renamed = { cookie: dashboard.cookie.replace('wi_session', 'wi_session_queues') };
    expect(await statusWith(renamed, '/queues/api/queues')).toBe(401);
  });

  it('does not honour a cookie that 0.1.0 gave out, which events of the time may hold', async () => {
    await gateway.sql(`
      INSERT INTO sessions (token_hash, key_hash, is_ticket, expires_at)
      VALUES (sha256('old'), sha256('${ADMIN_KEY}'), false, now() + interval '1 day')`);
    const headers = { cookie: 'wi_session=old; wi_session_queues=old' };
    expect([await statusWith(headers), await statusWith(headers, '/queues/api/queues')]).toEqual([401, 401]);
  });

  it("has its key's role at every admin process, and ends with the key", async () => {
    const { id, key } = await gateway.client.keys.create({ name: 'browser', role: 'viewer' });
    const { dashboard, board } = await signIn({ key });
    expect(await statusWith(dashboard, '/endpoints', gateway.all('admin')[1]!.url)).toBe(200);
    expect(await statusWith(dashboard, '/api-keys')).toBe(403);
    await gateway.client.keys.revoke(id);
    expect([await statusWith(dashboard), await statusWith(board, '/queues/api/queues')]).toEqual([401, 401]);
  });

  it("changes things only from the gateway's own pages", async () => {
    const { dashboard, board } = await signIn({ key: ADMIN_KEY });
    const change = async (headers: object) =>
      (await ask('/endpoints/absent', { method: 'DELETE', headers: { ...dashboard, ...headers } })).status;
    const anotherPort = { origin: gateway.ingest.url };

    expect(await change({ origin: gateway.admin.url })).toBe(404);
    expect(await change({ 'sec-fetch-site': 'same-origin' })).toBe(404);
    for (const headers of [{}, anotherPort, { origin: 'null' }, { 'sec-fetch-site': 'same-site' }]) {
      expect(await change(headers)).toBe(403);
    }
    const pause = { method: 'PUT', headers: { ...board, ...anotherPort } };
    expect((await ask('/queues/api/queues/forwarding/pause', pause)).status).toBe(403);
    expect((await open({ key: ADMIN_KEY }, anotherPort)).status).toBe(403);
  });

  it('ends on signing out, at the queue board too, and cannot renew itself', async () => {
    const { dashboard, board } = await signIn({ key: ADMIN_KEY });
    const headers = { ...dashboard, origin: gateway.admin.url };
    expect((await ask('/internal/session/tickets', { method: 'POST', headers })).status).toBe(403);
    const closed = await ask('/internal/session', { method: 'DELETE', headers });
    expect(closed.headers.getSetCookie().map((line) => line.includes('Max-Age=0'))).toEqual([true, true]);
    expect([await statusWith(headers), await statusWith(board, '/queues/api/queues')]).toEqual([401, 401]);
  });

  it('opens once with a ticket, which lasts a minute', async () => {
    const once = await ticket();
    expect(await statusWith({ cookie: `wi_session_queues=${once.ticket}` }, '/queues/api/queues')).toBe(401);
    const answers = await Promise.all([open(once), open(once), open(once)]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 401, 401]);

    const [late, { dashboard }] = [await ticket(), await signIn(await ticket())];
    await gateway.sql(`UPDATE sessions SET expires_at = expires_at - interval '61 seconds'`);
    expect([(await open(late)).status, await statusWith(dashboard)]).toEqual([401, 200]);
    await gateway.sql(`UPDATE sessions SET expires_at = expires_at - interval '7 days'`);
    expect(await statusWith(dashboard)).toBe(401);
  });
});

it.each([
  ['0', '/internal/info', 'too old'],
  ['99', '/internal/a-later-route', 'too new'],
])('tells a wi of protocol %s that asks for %s that it is %s', async (protocol, path, verdict) => {
  const headers = { 'x-api-key': ADMIN_KEY, 'x-wi-protocol': protocol };
  expect((await ask(path, { headers })).body).toMatchObject({
    status: 400,
    path,
    message: expect.stringContaining(verdict),
  });
  expect(await statusWith(headers)).toBe(200);
});
