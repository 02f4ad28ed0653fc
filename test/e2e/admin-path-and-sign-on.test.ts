import { AdminClient } from '@webhook-it/client';
import { type MutableResponse, type MutableToken, OAuth2Server } from 'oauth2-mock-server';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import {
  button,
  expectAccessible,
  expectText,
  fillModal,
  launchBrowser,
  link,
  openPage,
} from '../support/browser.js';
import { ADMIN_KEY, freePort, Gateway, readAnswer, until } from '../support/index.js';
import { Laptop } from '../support/laptop.js';
import { runListener, startPlainNginx } from '../support/listener.js';

const PATH = '/tools/webhooks';
const CLIENT_SECRET = 'the-client-secret';
const SIGN_ON = 'Continue with single sign-on';
const ADA = { sub: 'u-1', name: 'Ada Lovelace', email: 'ada@example.com', groups: ['support', 'platform'] };

/** The manual's, and one that publishes the portal under another path. All else is nginx's 404. */
const LOCATIONS = `
  location ${PATH}/ { proxy_pass http://admin; proxy_set_header Host $http_host; proxy_buffering off; }
  location /customers/portal/ { proxy_pass http://admin/portal/; }
  location /customers/api/external/ { proxy_pass http://admin/api/external/; }`;

const provider = new OAuth2Server();
let gateway: Gateway;
let browser: Browser;
let port: number;
let base: string;
let client: AdminClient;
/** What the provider puts in its next tokens. */
let claims: object;

beforeAll(async () => {
  await provider.issuer.keys.generate('RS256');
  await provider.start(await freePort(), '127.0.0.1');
  provider.service.on('beforeTokenSigning', ({ payload }: MutableToken) => Object.assign(payload, claims));
  port = await freePort();
  base = `http://127.0.0.1:${port}${PATH}`;
  client = new AdminClient({ url: base, apiKey: ADMIN_KEY });
  const env = {
    WI_ADMIN_URL: `${base}/`,
    WI_LOOPBACK_TARGETS: 'listeners',
    WI_OIDC_ISSUER: provider.issuer.url,
    WI_OIDC_CLIENT_ID: 'gateway',
    WI_OIDC_CLIENT_SECRET: CLIENT_SECRET,
    WI_OIDC_ROLES: 'platform=admin,support=viewer',
  };
  [gateway, browser] = await Promise.all([
    Gateway.start({ apps: ['ingest', 'admin', 'admin'], env }),
    launchBrowser(),
  ]);
});
afterAll(() => Promise.all([gateway?.stop(), browser?.close(), provider.listening && provider.stop()]));

beforeEach(async () => {
  claims = ADA;
  await startPlainNginx(
    gateway.all('admin').map((admin) => admin.port),
    { port, locations: LOCATIONS },
  );
});

const ask = async (url: string, init: RequestInit = {}) =>
  readAnswer(await fetch(url, { redirect: 'manual', ...init }));

/** The test fails if the page asks for anything outside admin's path. */
async function visit(path: string) {
  const page = await openPage(browser, `${base}/`, { mayVisit: provider.issuer.url });
  await page.goto(base + path);
  return page;
}

async function enterKey(page: Page) {
  await page.getByLabel('API key').fill(ADMIN_KEY);
  await button(page, 'Sign in').click();
}

describe('admin under a path', () => {
  it('redirects within it, and keeps probes and metrics at its root', async () => {
    const targetOf = async (path: string) =>
      (await ask(base + path, { headers: { accept: 'text/html' } })).headers.get('location');
    expect(await Promise.all(['/', '/ui', '/portal', '/queues'].map(targetOf))).toEqual([
      `${PATH}/ui/`,
      `${PATH}/ui/`,
      './portal/',
      `${PATH}/ui/login?next=${PATH}/queues`,
    ]);
    for (const path of ['/healthz', '/readyz', '/metrics', `${PATH}/readyz`])
      expect((await gateway.api('GET', path)).status, path).toBe(200);
    expect((await ask(`${base}/openapi.json`)).body.servers).toEqual([{ url: PATH }]);
    expect((await ask(`${base}/status`, { headers: { 'x-api-key': ADMIN_KEY } })).body.adminUrl).toBe(base);
  });

  it('serves wi, wi listen, the live list and the API reference', async () => {
    const app = await gateway.receiver();
    await client.destinations.create({ name: 'orders', url: app.url });
    await client.endpoints.create({ endpointPrefix: 'orders', resourcePath: 'orders' });
    await runListener(['orders'], { url: base, key: ADMIN_KEY }).line('listening');
    const laptop = new Laptop({ WI_URL: base, WI_API_KEY: ADMIN_KEY });
    onTestFinished(() => laptop.dispose());

    const page = await visit((await laptop.wi('open --print')).slice(base.length));
    const stream = page.waitForResponse((response) => response.url().startsWith(`${base}/internal/live`));
    await link(page, 'Events').click();
    await stream;
    await gateway.post('orders/live-one');
    await expectText(page, 'live-one');
    await app.received(1);
    expect((await page.context().cookies()).map(({ path }) => path).sort()).toEqual([PATH, `${PATH}/queues`]);

    await page.goto(new URL((await link(page, 'API reference').getAttribute('href'))!, base).href);
    await expectText(page, 'The admin API and ingest');
  });

  it("serves the portal from its link, and under a proxy's other path", async () => {
    await gateway.keyFor('subscriber', 'acme');
    const { url } = (await gateway.api('POST', '/accounts/acme/portal-links', {})).body;
    expect(url).toContain(`${base}/portal/#`);
    await expectText(await visit(url.slice(base.length)), 'Add webhook');

    const elsewhere = `http://127.0.0.1:${port}/customers/`;
    const page = await openPage(browser, elsewhere);
    await page.goto(`${elsewhere}portal/a/b${new URL(url).hash}`);
    await expectText(page, 'Add webhook');
  });

  it("moves a browser from admin's root to it", async () => {
    const page = await openPage(browser, gateway.admin.url);
    await page.goto('/ui/keys');
    await enterKey(page);
    await button(page, 'Sign out').waitFor();
    expect(page.url()).toBe(`${gateway.admin.url}${PATH}/ui/keys`);
  });

  it('does not start under one of its own routes', async () => {
    const env = { ...gateway.env, WI_ADMIN_URL: 'https://example.com/ui' };
    await expect(Gateway.start({ apps: ['admin'], env })).rejects.toThrow(
      /WI_ADMIN_URL has the path \/ui, which admin uses for its route .*; choose another/,
    );
  });
});

/** Does what the page does. One admin starts the sign-on, and the other finishes it. */
async function signOn(alter: (query: URLSearchParams) => void = () => {}) {
  const [first, second] = gateway.all('admin');
  const { url, attempt } = (await ask(`${first!.url}/internal/session/sign-on/start`, { method: 'POST' }))
    .body;
  const { searchParams } = new URL((await ask(url)).headers.get('location')!);
  alter(searchParams);
  const body = JSON.stringify({ attempt, query: `?${searchParams}` });
  const finish = () => ask(`${second!.url}/internal/session/sign-on/finish`, { method: 'POST', body });
  const answer = await finish();
  const cookie = answer.headers.getSetCookie()[0]?.split(';')[0] ?? '';
  return {
    ...answer,
    asked: new URL(url).searchParams,
    finish,
    session: { cookie, 'x-wi-session': answer.body.secret },
  };
}

describe('single sign-on', () => {
  it('takes a person to the page they wanted, and names them in the audit log', async () => {
    const page = await visit('/ui/keys');
    await link(page, SIGN_ON).waitFor();
    await expectAccessible(page);
    await link(page, SIGN_ON).click();
    await page.waitForURL(`${base}/ui/keys`);
    await button(page, 'New key').click();
    await fillModal(page, { Name: 'made by Ada' });
    await page.getByRole('dialog').locator('[type=submit]').click();
    await button(page, 'Done').waitFor();
    const [entry] = (await gateway.api('GET', '/audit?limit=1')).body.data;
    expect(entry).toMatchObject({
      actor: { name: 'Ada Lovelace (ada@example.com)', role: 'admin' },
      keyId: 'oidc:u-1',
      after: { name: 'made by Ada' },
    });

    await page.goto(`${base}/ui/`);
    await button(page, 'Sign out').click();
    await page.waitForURL(`${base}/ui/login`);
    await page.goto(`${base}/queues`);
    await link(page, SIGN_ON).click();
    await page.waitForURL(`${base}/queues`);
    await expectText(page, 'forwarding');
  });

  it('leads nowhere else, and tells a person with no role so', async () => {
    claims = { ...ADA, groups: ['sales'] };
    const page = await visit('/ui/sign-on?next=//localhost:1/');
    await expectText(page, 'No role for Ada Lovelace');
    expect(page.url()).not.toContain('code=');
    expect(await page.context().cookies()).toEqual([]);
    await until('the log to name the groups', () => gateway.output.includes('sales'));

    claims = ADA;
    await link(page, SIGN_ON).click();
    await page.waitForURL(`${base}/ui/`);
    await page.goto(`${base}/ui/sign-on?code=of-another&state=browser`);
    await expectText(page, 'not started in this tab');
  });

  it('uses PKCE and the client secret, and a code works once', async () => {
    let sent: { authorization?: string; body?: object } = {};
    provider.service.once('beforeResponse', (_, { headers, body }) => (sent = { ...headers, body }));
    const { status, asked, finish } = await signOn();
    expect(status).toBe(200);
    expect(Object.fromEntries(asked)).toMatchObject({
      redirect_uri: `${base}/ui/sign-on`,
      code_challenge_method: 'S256',
    });
    expect(decodeURIComponent(atob(sent.authorization!.slice('Basic '.length)))).toBe(
      `gateway:${CLIENT_SECRET}`,
    );
    expect(sent.body).toHaveProperty('code_verifier');
    expect((await finish()).status).toBe(401);
  });

  async function expectRefusal(reason: string, alter?: Parameters<typeof signOn>[0]) {
    const { status, body, session } = await signOn(alter);
    expect([status, body.message, session.cookie]).toEqual([401, expect.stringContaining(reason), '']);
    expect(gateway.output).not.toContain(CLIENT_SECRET);
  }

  it.each([{ iss: 'https://other.example.com' }, { aud: 'another-app' }, { exp: 1 }, { nonce: 'another' }])(
    'refuses a token with %j',
    async (wrong) => {
      claims = { ...ADA, ...wrong };
      await expectRefusal(`"${Object.keys(wrong)[0]}"`);
    },
  );

  it("refuses a wrong state, a wrong signature and the provider's errors", async () => {
    await expectRefusal('"state"', (query) => query.set('state', 'another'));
    await expectRefusal('access_denied', (query) => query.set('error', 'access_denied'));
    provider.service.once('beforeResponse', ({ body }: { body: Record<string, string> }) => {
      body.id_token = body.id_token!.replace(/[^.]+$/, body.access_token!.split('.')[2]!);
    });
    await expectRefusal('signature');
    provider.service.once('beforeResponse', (response: MutableResponse) => {
      Object.assign(response, { statusCode: 401, body: { error: 'invalid_client' } });
    });
    await expectRefusal('invalid_client');
  });

  it('asks for groups that the token lacks, and holds a person to their role', async () => {
    claims = { sub: 'u-2' };
    provider.service.once('beforeUserinfo', (response: MutableResponse) => {
      response.body = { sub: 'u-2', name: 'Grace', groups: ['support'] };
    });
    const { body, session: headers } = await signOn();
    expect(body).toMatchObject({ name: 'Grace', role: 'viewer' });
    expect((await ask(`${base}/endpoints`, { headers })).status).toBe(200);
    expect((await ask(`${base}/api-keys`, { headers })).status).toBe(403);
  });

  it('gives a session eight hours, and ends its live stream with it', async () => {
    claims = { ...ADA, sub: 'u-3' };
    const { session: headers } = await signOn();
    const stream = await fetch(`${base}/internal/live`, { headers });
    expect(stream.status).toBe(200);
    await gateway.sql(
      `UPDATE sessions SET expires_at = expires_at - interval '8 hours' WHERE person->>'subject' = 'u-3'`,
    );
    await stream.text();
    expect((await ask(`${base}/endpoints`, { headers })).status).toBe(401);
  });

  it("lets an admin end all of one person's sessions", async () => {
    claims = { ...ADA, sub: 'auth0|u/4', email: 'left@example.com' };
    const leaver = [(await signOn()).session, (await signOn()).session];
    claims = ADA;
    const { session: other } = await signOn();
    const laptop = new Laptop({ WI_URL: base, WI_API_KEY: ADMIN_KEY });
    onTestFinished(() => laptop.dispose());

    expect(await laptop.wi('sessions')).toMatch(/oidc:auth0\|u\/4 .*left@example.com\) +admin +2 /);
    expect(await laptop.wi('sessions end left@example.com')).toContain('ended 2 session(s)');
    const answers = await Promise.all(
      [...leaver, other].map((headers) => ask(`${base}/endpoints`, { headers })),
    );
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 200]);
  });

  it('leaves admin, sessions and keys working while the provider is away', async () => {
    const { session: headers } = await signOn();
    const providerPort = provider.address().port;
    const issuer = provider.issuer.url;
    await provider.stop();
    await gateway.admin.stop();
    await gateway.admin.start();
    expect((await gateway.api('GET', '/readyz')).status).toBe(200);

    const page = await openPage(browser, `${base}/`);
    await page.goto(`${base}/ui/sign-on`);
    await expectText(page, 'The sign-on provider cannot be used');
    await enterKey(page);
    await button(page, 'Sign out').waitFor();
    expect((await ask(`${base}/endpoints`, { headers })).status).toBe(200);
    expect(gateway.output).toContain('check WI_OIDC_ISSUER');

    await provider.start(providerPort, '127.0.0.1');
    expect(provider.issuer.url).toBe(issuer);
    expect((await signOn()).status).toBe(200);
  });
});
