import { exec } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  button,
  copyWith,
  expectAccessible,
  expectText,
  expectToFit,
  fillModal,
  launchBrowser,
  link,
  openDashboard,
  openPage,
  submitModal,
} from '../support/browser.js';
import { ADMIN_KEY, Gateway } from '../support/index.js';
import { seedHistory } from '../support/seed-history.js';
import { newSubscriber } from '../support/subscriber.js';

const JSON_TYPE = { 'content-type': 'application/json' };

let gateway: Gateway;
let browser: Browser;

beforeAll(async () => {
  [gateway, browser] = await Promise.all([Gateway.start(), launchBrowser()]);
});
afterAll(() => Promise.all([gateway?.stop(), browser?.close()]));

const open = (path = '', key = ADMIN_KEY, options = {}) =>
  openDashboard(browser, gateway.admin.url, key, path, options);
const rowsOf = (page: Page) => page.getByRole('region', { name: 'Event list' }).getByRole('link');
const panelOf = (page: Page) => page.getByRole('region', { name: 'Event', exact: true });
const shell = (command: string) => promisify(exec)(command, { env: { PATH: process.env.PATH } });

describe('a first visit', () => {
  it('goes from signing in to a failed event, its cause, the fix and its delivery', async () => {
    const receiver = await gateway.receiver(({ url }, response) => {
      response
        .writeHead(url === '/right' ? 200 : 410)
        .end(url === '/right' ? 'thanks' : 'this handler has moved');
    });
    const page = await openPage(browser, gateway.admin.url);
    await page.goto('/');
    await page.getByLabel('API key').fill('not-the-right-key');
    await button(page, 'Sign in').click();
    await page.getByRole('alert').waitFor();
    await expectAccessible(page);
    await page.getByLabel('API key').fill(ADMIN_KEY);
    await page.keyboard.press('Enter');

    await button(page, 'New endpoint').click();
    expect(await page.locator('.charts, .charts-placeholder').count()).toBe(0);
    await submitModal(page, { Path: 'shop', 'Target URL': `${receiver.url}/wrong` });
    await shell(await copyWith(page, 'Copy command'));
    await expectText(page, 'Fix the cause');

    await link(page, 'Events').click();
    await rowsOf(page).filter({ hasText: 'Failed' }).click();
    await expectText(panelOf(page), 'HTTP 410');
    await expectText(panelOf(page), 'this handler has moved');

    await button(page, 'Edit destination').click();
    await submitModal(page, { URL: `${receiver.url}/right` });
    await button(page, 'Replay').click();
    await expectText(panelOf(page), 'thanks');
    await expectText(rowsOf(page), 'Delivered');
    expect(receiver.requests.map(({ url, body }) => `${url} ${body}`)).toEqual([
      '/wrong {"hello":"world"}',
      '/right {"hello":"world"}',
    ]);
  });

  it('signs in once with a link, and returns to the page asked for after signing in again', async () => {
    const { ticket } = await gateway.client.session.createTicket();
    const page = await openPage(browser, gateway.admin.url);
    await page.goto(`/ui/login#ticket=${ticket}`);
    await page.waitForURL('/ui/');
    // The form can show in the old page too, just before signing out replaces it.
    await Promise.all([page.waitForEvent('load'), button(page, 'Sign out').click()]);
    await page.getByLabel('API key').waitFor();

    await page.goto(`/ui/login#ticket=${ticket}`);
    await page.getByRole('alert').waitFor();
    expect(page.url()).not.toContain(ticket);

    await page.goto('/ui/events?status=failed');
    await page.getByLabel('API key').fill(ADMIN_KEY);
    await page.keyboard.press('Enter');
    await page.waitForURL('/ui/events?status=failed');
  });

  it('leaves its session out of an event from the same browser, and opens the queue board with it', async () => {
    const { name, receiver } = await gateway.route();
    const page = await open();
    const cookies = await page.context().cookies(gateway.ingest.url);
    expect(cookies.map((cookie) => cookie.name)).toEqual(['wi_session']);
    await page.request.get(`${gateway.ingest.url}/w/${name}`);
    expect((await receiver.next()).headers).not.toHaveProperty('cookie');

    const statusOf = async (path: string) => (await page.request.get(path)).status();
    expect([await statusOf('/endpoints'), await statusOf('/queues/api/queues')]).toEqual([401, 200]);
  });

  it('turns a publisher away with the reason, and takes a subscriber to the portal', async () => {
    const page = await openPage(browser, gateway.admin.url);
    await page.goto('/ui/login');
    await page.getByLabel('API key').fill(await gateway.keyFor('publisher'));
    await page.keyboard.press('Enter');
    await expectText(page, 'A publisher key cannot read the dashboard');

    await page.getByLabel('API key').fill(await gateway.keyFor('subscriber', 'acme'));
    await page.keyboard.press('Enter');
    await expectText(page, 'No webhooks yet');
  });

  it('loads under 300 KB, even without Brotli, and caches only what cannot change', async () => {
    await (await gateway.route()).send();
    const page = await open();
    await expectText(page, 'Traffic');
    await page.evaluate('document.fonts.ready');
    const urls = await page.evaluate<string[]>(
      `performance.getEntriesByType('resource').map(({ name }) => name)`,
    );
    const assets = await Promise.all(
      [...new Set(urls)]
        .filter((url) => url.includes('/assets/'))
        .map((url) => fetch(url, { method: 'HEAD', headers: { 'accept-encoding': 'gzip' } })),
    );
    const bytes = assets.reduce((sum, { headers }) => sum + Number(headers.get('content-length')), 0);
    expect(bytes).toBeGreaterThan(100_000);
    expect(bytes).toBeLessThan(300_000);
    expect(urls.filter((url) => url.includes('/transform-page'))).toEqual([]);
    expect(urls.filter((url) => url.includes('/charts'))).not.toEqual([]);
    expect((await gateway.api('GET', '/ui/', undefined, null)).text).not.toContain('/charts');
    for (const { headers } of assets) expect(headers.get('cache-control')).toContain('immutable');

    const { headers } = await gateway.api('GET', '/ui/events/deep/link', undefined, null);
    expect(headers.get('cache-control')).toBe('no-cache');
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
    expect((await gateway.api('GET', '/ui/assets/gone.js', undefined, null)).status).toBe(404);
  });
});

describe('events', () => {
  it('shows new rows by itself, but moves none under the pointer', async () => {
    const { name, send } = await gateway.route({ paused: true });
    const page = await open(`events?endpoint=${name}`);
    await expectText(page, 'No event matches');
    const first = await send();
    await rowsOf(page).hover();
    await expectText(page, 'Holding still');

    await gateway.client.destinations.update(name, { paused: false });
    const second = await send();
    await button(page, 'Show 1 new').waitFor();
    await expectText(rowsOf(page), 'Delivered');
    expect(await rowsOf(page).allTextContents()).toEqual([expect.stringContaining(first)]);

    await page.mouse.move(0, 0);
    await expect
      .poll(() => rowsOf(page).allTextContents())
      .toEqual([second, first].map((id) => expect.stringContaining(id)));
  });

  it('scrolls back through history while keeping few rows in the page', async () => {
    const { name, send } = await gateway.route();
    const oldest = await send();
    await Promise.all(Array.from({ length: 120 }, () => send()));
    const page = await open(`events?endpoint=${name}`);
    await rowsOf(page).first().hover();

    const scrollToOldest = async () => {
      await page.mouse.wheel(0, 3000);
      return rowsOf(page).last().textContent();
    };
    await expect.poll(scrollToOldest).toContain(oldest);
    expect(await rowsOf(page).count()).toBeLessThan(40);
  });

  it('leads the keyboard from a row to its event, and back', async () => {
    const { name, send } = await gateway.route({ paused: true });
    const ids = [await send(), await send(), await send()];
    const page = await open(`events?endpoint=${name}`);
    await rowsOf(page).nth(2).waitFor();
    await button(page, 'Hold the list still').focus();
    for (const key of ['Tab', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
    await expectText(panelOf(page), ids[1]);

    for (const key of ['Tab', 'Tab']) await page.keyboard.press(key);
    await button(page, 'Close event').and(page.locator(':focus')).waitFor();
    await page.keyboard.press('Enter');
    await panelOf(page).waitFor({ state: 'detached' });
    expect(await page.locator(':focus').getAttribute('href')).toContain(ids[1]);
  });

  it('keeps a search in the URL, and counts a bulk replay before running it', async () => {
    const { send, receiver } = await gateway.route({ respond: () => 410 });
    for (const body of ['needle 1', 'needle 2', 'hay']) await gateway.eventOnce('failed', await send(body));
    receiver.respond = () => 200;

    const page = await open('events');
    await page.getByLabel('Status').selectOption('failed');
    // The address changes before the page does.
    await button(page, 'Bulk replay').waitFor();
    await page.getByLabel('Search events').fill('needle');
    await page.waitForURL(/q=needle&status=failed/);
    await page.reload();
    await expect.poll(() => rowsOf(page).count()).toBe(2);

    await button(page, 'Bulk replay').click();
    await button(page, 'Replay 2').waitFor();
    expect(receiver.requests).toHaveLength(3);
    await button(page, 'Replay 2').click();
    await expectText(page, 'Replayed: 2 of 2 queued');
    const replayed = (await receiver.received(5)).slice(3).map(({ body }) => String(body));
    expect(replayed.sort()).toEqual(['needle 1', 'needle 2']);
  });

  it('shows a running bulk replay to whoever opens the page, and lets only those stop it who may replay', async () => {
    const { name } = await gateway.route({ ratePerSecond: 0.1 });
    const deliveries = [{ destination: `'${name}'`, status: `'failed'` }];
    await seedHistory(gateway, {
      count: 1000,
      fromMs: Date.UTC(2024, 0, 1),
      endpoint: `'${name}'`,
      deliveries,
    });
    const { id } = await gateway.client.replays.start({ endpoint: name });

    const viewer = await open('events', await gateway.keyFor('viewer'));
    await expectText(viewer, /Replaying: \d+ of 1,000 queued/);
    expect(await button(viewer, 'Stop').count()).toBe(0);

    const page = await open('events');
    await expectText(page, `Endpoint ${name}`);
    await expectAccessible(page);
    await button(page, 'Stop').click();
    await expectText(page, 'Replay stopped');
    expect(await gateway.client.replays.get(id)).toMatchObject({ status: 'stopped' });
    await gateway.client.destinations.remove(name);
  });

  it('says when a search stopped early, and goes on from there', async () => {
    const { name, send } = await gateway.route();
    const needle = await send('needle');
    await send('hay');
    const { nextCursor } = await gateway.client.events.list({ endpoint: name, limit: 1 });

    // It takes some 200,000 events for a search to run out of time.
    const page = await open('keys');
    await page.route(
      ({ pathname, searchParams }) => pathname === '/events' && !searchParams.has('cursor'),
      (route) => route.fulfill({ json: { data: [], nextCursor, incomplete: true } }),
    );
    await page.goto(`/ui/events?q=needle&endpoint=${name}`);
    await expectText(page, 'No match yet');
    await button(page, 'Search further back').click();
    await expectText(rowsOf(page), needle);
  });

  it('says that an event waits because its webhook is unverified', async () => {
    const { account, publish } = await newSubscriber(gateway);
    const { url } = await gateway.receiver();
    await gateway.client.accounts.updateWebhook(account, { enabled: true, url });
    const page = await open(`events/${await publish()}`);
    await expectText(panelOf(page), /^Unverified$/);
    await gateway.client.accounts.remove(account);
  });

  it('says what is wrong with a time in a link, and lets it be removed', async () => {
    const page = await open('events?since=yesterday');
    await expectText(page.getByRole('alert'), /since/i);
    await button(page, 'Since yesterday').click();
    await page.waitForURL('/ui/events');
  });

  it("shows strangers' markup as text, and copies and downloads it unchanged", async () => {
    const markup = (place: string) =>
      `<img data-from='${place}' src=x onerror=alert(1)><script>alert(1)</script>`;
    const { name, receiver } = await gateway.route({
      respond: (_, response) =>
        void response.writeHead(410, { 'content-type': 'text/html' }).end(markup('answer')),
    });
    const body = `{"${markup('key')}":"${markup('value')}","id":12345678901234567890}`;
    const path = `${name}/${encodeURIComponent(markup('path'))}?q=${encodeURIComponent(markup('query'))}`;
    const { body: accepted } = await gateway.post(path, body, {
      'content-type': 'text/html',
      'x-note': markup('header'),
    });

    const page = await open(`events/${accepted.id}`);
    for (const place of ['key', 'value', 'header', 'answer']) await expectText(panelOf(page), markup(place));
    await expectText(panelOf(page), /^12345678901234567890$/);
    await page.getByRole('radio', { name: 'Text' }).click();
    await expectText(panelOf(page), body);
    expect(await page.locator('main :is(img, script)').count()).toBe(0);

    const [download] = await Promise.all([page.waitForEvent('download'), button(page, 'Download').click()]);
    expect(await readFile(await download.path(), 'utf8')).toBe(body);

    await shell(await copyWith(page, 'Copy as curl'));
    const [original, copy] = await receiver.received(2);
    expect(copy).toMatchObject({
      url: original.url,
      body: original.body,
      headers: { 'x-note': markup('header') },
    });
  });

  it('shows a form as fields, bytes as hex, and 25 MiB a part at a time', async () => {
    const { send } = await gateway.route();
    const form = await send('Body=hello+there', { 'content-type': 'application/x-www-form-urlencoded' });
    const page = await open(`events/${form}`);
    await expectText(page, 'hello there');

    await page.goto(`/ui/events/${await send(Buffer.from([0, 255, 65]))}`);
    await expectText(page, '00 ff 41');

    await page.goto(`/ui/events/${await send('the end'.padStart(25 * 2 ** 20, 'x'))}`);
    await button(page, 'Last part').click();
    await expectText(page, 'the end');
    expect((await panelOf(page).textContent()).length).toBeLessThan(50_000);
  });
});

describe('configuration', () => {
  it('sets up the provider that an event suggests, and then says why a signature is rejected', async () => {
    const { name, send } = await gateway.route();
    const signature = { 'x-hub-signature-256': `sha256=${'0'.repeat(64)}`, 'x-github-event': 'push' };
    const page = await open(`events/${await send('{}', signature)}`);
    await button(page, 'Set up provider').click();
    await page.locator('[name="provider.secret"]').fill('the secret at GitHub');
    await expectAccessible(page);
    await submitModal(page);

    const refusal = await gateway.post(name, '{}', signature);
    expect(refusal.status).toBe(401);
    await rowsOf(page).filter({ hasText: 'Rejected' }).click();
    await expectText(panelOf(page), refusal.body.error);

    await link(panelOf(page), name).click();
    await button(page, 'Edit').click();
    await page.locator('[name="provider.secret"]').waitFor();
    await submitModal(page);
    expect((await gateway.client.endpoints.get(name)).provider).toMatchObject({
      name: 'github',
      hasSecret: true,
    });

    await button(page, 'Delete').click();
    await submitModal(page);
    expect(await gateway.client.endpoints.list()).not.toHaveProperty(name);
  });

  it('creates, edits, pauses, tests and deletes a destination', async () => {
    const receiver = await gateway.receiver();
    const saved = () => gateway.client.destinations.get('team/billing');
    const page = await open('destinations');

    await button(page, 'New destination').click();
    await page.getByLabel('Name', { exact: true }).fill('team/billing');
    await page.getByLabel('URL', { exact: true }).fill('localhost:3000');
    await button(page, 'Create destination').click();
    await expectText(page.getByRole('alert'), 'must be a valid URL');
    await fillModal(page, {});
    await expectAccessible(page);
    await submitModal(page, {
      URL: receiver.url,
      'Retry schedule': '90s, 2h',
      'Rate per second': '2.5',
      Filter: '{"body.a": 1, "body.b": {"$gt": 2}}',
      Headers: 'X-Kept: one\nX-Dropped: two',
    });
    expect(await saved()).toMatchObject({ retrySchedule: [90, 7200], ratePerSecond: 2.5 });

    await button(page, 'Send a test').waitFor();
    await button(page, 'Edit').click();
    await submitModal(page, {
      'Rate per second': '',
      Filter: '{"body.b": {"$lt": 9}}',
      Headers: 'X-Kept: ********',
    });
    const { filter, ratePerSecond } = await saved();
    expect({ filter, ratePerSecond }).toEqual({ filter: { 'body.b': { $lt: 9 } }, ratePerSecond: null });

    const { secret: before } = await gateway.client.destinations.secret('team/billing');
    await button(page, 'Reveal').click();
    await expectText(page, before);
    await button(page, 'Rotate').click();
    expect(await page.getByRole('dialog').textContent()).not.toContain('stops at once');
    await submitModal(page);
    const { secret: after } = await gateway.client.destinations.secret('team/billing');
    expect(after).not.toBe(before);
    await expectText(page, after);
    await gateway.client.destinations.rotateSecret('team/billing');
    await page.getByText(after).waitFor({ state: 'detached' });
    await button(page, 'Rotate').click();
    await expectText(page, 'stops at once');
    await button(page, 'Cancel').click();

    await button(page, 'Pause').click();
    await button(page, 'Resume').click();
    await button(page, 'Pause').waitFor();
    await button(page, 'Send a test').click();
    await expectText(panelOf(page), 'HTTP 200');
    const { headers } = await receiver.next();
    expect([headers['x-kept'], headers['x-dropped']]).toEqual(['one', undefined]);

    await link(panelOf(page), 'team/billing').click();
    await button(page, 'Delete').click();
    await submitModal(page);
    await expect(saved()).rejects.toMatchObject({ status: 404 });
  });

  it('shows a new key once, and signs out whoever uses it when it is revoked', async () => {
    const page = await open('keys');
    await button(page, 'New key').click();
    await page.getByLabel('Name').fill('support desk');
    await page.getByLabel('Expires').fill('2099-01-02T03:04');
    await button(page, 'Create key').click();
    const key = await copyWith(page, 'Copy key');
    await button(page, 'Done').click();
    const viewer = await open('', key);
    await expectText(viewer, 'support desk');

    await page.reload();
    const row = page.getByRole('row', { name: 'support desk' });
    await expectText(row, 'Jan 2, 2099, 03:04:00');
    await expectText(row, /^(now|\d+ \w+ ago)$/);
    expect(key).toContain((await row.locator('code').textContent()).replace('…', ''));
    await button(row, 'Revoke').click();
    await submitModal(page);
    expect(await page.content()).not.toContain(key);
    await viewer.getByLabel('API key').waitFor();
  });
});

describe('every screen', () => {
  let screens: [path: string, loadedText: string][];

  beforeAll(async () => {
    const { name, send } = await gateway.route({ respond: () => 500, retrySchedule: [600] });
    const id = await send('{"amount":1200,"paid":true,"lines":[{"note":null}]}', JSON_TYPE);
    screens = [
      ['', name],
      [`events?endpoint=${name}`, `/${name}`],
      [`events/${id}`, 'Next retry'],
      ['failures', 'HTTP 500'],
      ['alerts', 'No alert channel yet'],
      ['endpoints', name],
      [`endpoints/${name}`, 'Public URL'],
      ['destinations', name],
      [`destinations/${name}`, 'Delivery policy'],
    ];
  });

  async function visit(page: Page, [path, loadedText]: [string, string]) {
    await page.goto(`/ui/${path}`);
    await expectText(page, loadedText);
  }

  it.each([
    ['light on a desktop', { colorScheme: 'light' }],
    ['dark on a phone', { colorScheme: 'dark', viewport: { width: 375, height: 740 } }],
  ])('fits and passes axe: %s', async (_, options) => {
    const page = await open('', ADMIN_KEY, options);
    for (const screen of [...screens, ['accounts', 'default'], ['keys', 'New key'], ['audit', 'Create']]) {
      await visit(page, screen);
      await expectAccessible(page);
    }
    if ('viewport' in options) await button(page, 'Menu').click();
    await expectToFit(page.getByRole('navigation'));
  });

  it('shows every digit of a large total on a phone', async () => {
    await gateway.sql(
      `INSERT INTO traffic_minutes VALUES (now() - interval '30 minutes', 1e9, 1e9, 0, 0, 0, 0, 0)`,
    );
    const page = await open('', ADMIN_KEY, { viewport: { width: 375, height: 740 } });
    await expectToFit(page.locator('.total', { hasText: /Accepted, 1h1,000,000,\d{3}/ }));
  });

  it('shows a viewer no control that it may not use, and asks for nothing it may not see', async () => {
    const page = await open('', await gateway.keyFor('viewer'));
    const refused = [];
    page.on('response', (response) => response.status() === 403 && refused.push(response.url()));
    const forbidden = /new |edit|delete|erase|replay|send|dismiss|pause|rotate|reveal|cancel|set up|export/i;

    for (const screen of screens) {
      await visit(page, screen);
      expect(await page.getByRole('button', { name: forbidden }).allTextContents()).toEqual([]);
    }
    expect(await page.getByRole('link', { name: /accounts|api keys|audit|changes/i }).count()).toBe(0);
    await visit(page, ['audit', 'This page takes an admin key']);
    expect(refused).toEqual([]);
  });
});

describe('with hundreds of endpoints and destinations', () => {
  beforeAll(async () => {
    const { name } = await gateway.route();
    await gateway.sql(`
      INSERT INTO destinations (id, name, sealed_url, sealed_secret, timeout_seconds, retry_schedule, max_concurrency)
        SELECT gen_random_uuid(), 'many-' || n, sealed_url, sealed_secret, 30, '{}', 32
        FROM destinations, generate_series(100, 399) AS n WHERE name = '${name}';
      INSERT INTO endpoints (path, is_prefix, resource_path)
        SELECT 'many-' || n, true, 'many-' || n FROM generate_series(100, 399) AS n`);
  });

  it('shows a few at a time, and finds any of them by name', async () => {
    const page = await open();
    const wholeLists: string[] = [];
    page.on(
      'request',
      (request) =>
        /^\/(endpoints|destinations)$/.test(new URL(request.url()).pathname) &&
        wholeLists.push(request.url()),
    );
    await expectText(page, /The worst 10 of 3\d\d/);
    await button(page, 'Show more').click();
    await expectText(page, /The worst 100 of/);

    await link(page, 'Events').click();
    await button(page, 'Filters').click();
    const suggestions = page.locator('datalist').first().locator('option');
    await expect.poll(() => suggestions.count()).toBe(20);
    await page.getByLabel('Endpoint', { exact: true }).fill('Y-399');
    await expect
      .poll(() => suggestions.evaluateAll((all) => all.map(({ value }) => value)))
      .toEqual(['many-399']);
    await button(page, 'Cancel').click();

    await link(page, 'Endpoints').click();
    await button(page, 'Show more').click();
    await expect.poll(() => page.locator('tbody tr').count()).toBe(100);
    await page.getByLabel('Search endpoints').fill('y-399');
    await link(page, 'many-399').first().waitFor();

    await link(page, 'Destinations').click();
    await page.getByLabel('Search destinations').fill('Y-100');
    await expect.poll(() => page.locator('[data-title=Destination]').allTextContents()).toEqual(['many-100']);
    expect(wholeLists).toEqual([]);
  });
});
