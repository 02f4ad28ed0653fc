import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import type { Browser, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  button,
  changesSentBy,
  copyWith,
  expectAccessible,
  expectConflict,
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
import { freePort, until } from '../support/processes.js';
import { Receiver } from '../support/receiver.js';
import { echoing, publish, subscribe } from '../support/subscriber.js';

/** The gateway, the app around it and the logo have a port each. */
const LOOPBACK = 'http://127.0.0.1';
const LONG_TYPE = 'customer.subscription.pending_update_expired';
const MARKUP = '<img src=x onerror=alert(1)>';

let gateway: Gateway;
let browser: Browser;
let logo: Receiver;
let appPort: number;

beforeAll(async () => {
  appPort = await freePort();
  logo = await Receiver.start((_request, response) =>
    response
      .writeHead(200, { 'content-type': 'image/svg+xml' })
      .end(readFileSync('apps/web/src/styles/logo.svg')),
  );
  const env = {
    WI_SUBSCRIBER_ALLOW_CIDRS: '127.0.0.1/32',
    WI_BRAND_NAME: 'Acme',
    WI_BRAND_LOGO_URL: `${logo.url}/logo.svg`,
    WI_BRAND_COLOR: '#facc15',
    WI_PORTAL_ORIGINS: `${LOOPBACK}:${appPort},https://*.acme.test`,
  };
  [gateway, browser] = await Promise.all([Gateway.start({ env }), launchBrowser()]);
  const { eventTypes } = gateway.client;
  await eventTypes.put('invoice.paid', {
    description: 'An invoice was paid.',
    example: { invoice: 'in_42' },
  });
  await eventTypes.put(LONG_TYPE, { description: 'An update ran out of time.' });
});
afterAll(() => Promise.all([gateway?.stop(), browser?.close(), logo?.close()]));

const row = (within: Page | Locator, name: string | RegExp) => within.getByRole('button', { name }).first();
const idsAt = ({ requests }: Receiver) => requests.map(({ headers }) => headers['x-mp-event-id']);

/** A subscriber with one verified webhook, whose page is open. */
async function openWebhook(options?: Parameters<typeof openPage>[2]) {
  const subscriber = await subscribe(gateway);
  const webhooks = gateway.client.accounts.webhooksOf(subscriber.account);
  const [webhook] = (await webhooks.list()).data;
  const page = await openPage(browser, LOOPBACK, options);
  await page.goto(`${gateway.admin.url}/portal/?webhook=${webhook.id}#key=${subscriber.key}`);
  await expectText(page, /^Healthy$/);
  return { ...subscriber, webhooks, webhook, page };
}

describe('embedded', () => {
  async function startAppFromManual() {
    const [, source] = /```js\n(.*?)```/s.exec(readFileSync('docs/portal.md', 'utf8'))!;
    const env = { WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY, PORT: String(appPort) };
    const app = spawn(process.execPath, ['--input-type=module', '-e', source], { env, stdio: 'inherit' });
    onTestFinished(() => void app.kill());
    await until('the app to listen', () => fetch(`${LOOPBACK}:${appPort}`));
  }

  it("lets a customer of the manual's app add two URLs, and recover from an outage with one click", async () => {
    await startAppFromManual();
    const page = await openPage(browser, LOOPBACK);
    // As a browser that blocks third-party cookies does.
    await page.addInitScript(`for (const name of ['localStorage', 'sessionStorage'])
      Object.defineProperty(window, name, { get() { throw new DOMException('denied', 'SecurityError'); } })`);
    const paths: string[] = [];
    page.on(
      'request',
      (request) => request.url().startsWith(gateway.admin.url) && paths.push(new URL(request.url()).pathname),
    );
    await page.goto(`${LOOPBACK}:${appPort}`);
    const portal = page.frameLocator('iframe').locator('body');
    await expectText(portal.getByRole('heading'), 'Acme webhooks');
    await expectText(portal, 'Account globex');

    const add = async (type: string) => {
      const receiver = await gateway.receiver(echoing());
      await button(portal, 'Add webhook').click();
      await portal.getByLabel('URL').fill(receiver.url);
      await portal.getByLabel('Only those I choose').check();
      await portal.getByLabel(type).check();
      await button(portal, 'Save and verify').click();
      await expectText(portal, 'whsec_');
      await button(portal, 'All webhooks').click();
      receiver.requests.length = 0;
      return receiver;
    };
    const [billing, crm] = [await add('invoice.paid'), await add(LONG_TYPE)];
    const send = async (type: string): Promise<string> =>
      (await publish(gateway, { type, account: 'globex', data: { total: 1999 } })).body.id;

    // Two fail for good, and one is left waiting for its retry.
    billing.respond = (_request, response) => response.writeHead(500).end('database is down');
    const [, { destination }] = (await gateway.client.accounts.webhooksOf('globex').list()).data;
    await gateway.client.destinations.update(destination, { retrySchedule: [] });
    const lost = [await send('invoice.paid'), await send('invoice.paid')];
    for (const id of lost) await gateway.eventOnce('failed', id);
    await gateway.client.destinations.update(destination, { retrySchedule: [3600] });
    lost.push(await send('invoice.paid'));
    const unharmed = await send(LONG_TYPE);
    await Promise.all([billing.received(3), crm.received(1)]);

    await row(portal, /expired Healthy/).waitFor();
    await row(portal, /invoice.paid Failing/).click();
    await row(portal, /^Pending invoice.paid HTTP 500/).click();
    await expectText(portal.locator('pre'), 'database is down');
    await expectText(portal, '"total": 1999');
    await expectText(portal, '3 events have not been delivered');

    billing.respond = () => 200;
    billing.requests.length = 0;
    await button(portal, 'Send everything that failed').click();
    await expectText(portal, '3 of 3 delivered');
    expect(idsAt(billing).toSorted()).toEqual(lost.toSorted());
    expect(idsAt(crm)).toEqual([unharmed]);
    await expectText(portal, /^Healthy$/);
    await expect.poll(() => portal.getByRole('button', { name: /^Delivered since/ }).count()).toBe(2);
    await portal.getByLabel('Status').selectOption('undelivered');
    await expectText(portal, 'No deliveries match');

    // The other webhook comes to take invoices too, and asks for those from before.
    await button(portal, 'All webhooks').click();
    await row(portal, crm.url).click();
    await button(portal, 'Edit').click();
    await portal.getByLabel('invoice.paid').check();
    await button(portal, 'Save').click();
    await button(portal, 'Look for missed events').click();
    await expectText(portal, '3 events were missed');

    // The app hears that the link has ended, and supplies another.
    await gateway.client.accounts.revokePortalLinks('globex');
    await row(portal, /invoice.paid Healthy/).waitFor();
    expect(paths.filter((path) => !/^\/(portal|api\/external)\//.test(path))).toEqual([]);
  });

  it('may be framed and called by the listed origins alone, and opens nothing else to them', async () => {
    const ask = async (path: string, origin: string, method = 'GET') =>
      (
        await fetch(gateway.admin.url + path, {
          method,
          headers: { origin, 'access-control-request-method': 'PUT' },
        })
      ).headers;
    const policyOf = async (path: string) => (await ask(path, '')).get('content-security-policy');
    expect(await policyOf('/portal/')).toContain(
      `frame-ancestors ${LOOPBACK}:${appPort} https://*.acme.test;`,
    );
    expect(await policyOf('/ui/')).toContain("frame-ancestors 'none'");

    for (const method of ['OPTIONS', 'GET']) {
      const allowed = async (path: string, origin: string) =>
        (await ask(path, origin, method)).get('access-control-allow-origin');
      expect(await allowed('/api/external/v1/webhooks', 'https://eu.acme.test')).toBe('https://eu.acme.test');
      expect(await allowed('/accounts', 'https://eu.acme.test')).toBeNull();
      for (const origin of ['https://acme.test', 'https://eu.acme.test.other.test', 'http://eu.acme.test'])
        expect(await allowed('/api/external/v1/webhooks', origin)).toBeNull();
    }
  });
});

describe('in a tab of its own', () => {
  it('sends what a disabled webhook missed, on a dark phone and by keyboard', async () => {
    const { page, receiver, publish } = await openWebhook({
      viewport: { width: 360, height: 740 },
      colorScheme: 'dark',
    });
    const press = async (name: string) => {
      const isFocused = () => button(page, name).and(page.locator(':focus')).count();
      await button(page, name).waitFor();
      for (let tabs = 0; tabs < 40 && !(await isFocused()); tabs++) await page.keyboard.press('Tab');
      await page.keyboard.press('Enter');
    };
    await press('Disable');
    await expectText(page, 'It will miss the events');
    await press('Disable webhook');
    await expectText(page, 'This webhook is disabled');
    const missed = [await publish(LONG_TYPE), await publish('invoice.paid')];

    await press('Enable');
    await expectText(page, '2 events were missed');
    await expectAccessible(page);
    await press('Send what was missed');
    await expectText(page, '2 of 2 delivered');
    expect(idsAt(receiver).toSorted()).toEqual(missed.toSorted());

    await page.getByLabel('Filter by event type').fill('expired');
    await expect.poll(() => page.getByRole('button', { name: /^Delivered/ }).count()).toBe(1);
    await expectToFit(page.getByText(LONG_TYPE));
    expect(logo.requests).not.toEqual([]);
  });

  it('counts what waits before it disables, and never counts as delivered what the sender cancelled', async () => {
    const { page, webhooks, webhook, receiver, publish, account } = await openWebhook();
    await gateway.eventOnce('delivered', await publish('invoice.paid'));
    await gateway.client.destinations.update(webhook.destination, { retrySchedule: [] });
    receiver.respond = () => 500;
    const lost = [await publish('invoice.paid'), await publish('invoice.paid')];
    for (const id of lost) await gateway.eventOnce('failed', id);
    await gateway.client.destinations.update(webhook.destination, { paused: true });
    await expectText(page, '2 events have not been delivered');
    // A teammate starts it.
    await webhooks.replays.start(webhook.id);
    await expectText(page, '2 of 2 left to deliver');
    await button(page, 'Disable').click();
    await expectText(page.getByRole('dialog'), '2 deliveries are waiting');
    await button(page, 'Cancel').click();

    const [waiting] = (await webhooks.deliveries(webhook.id, { status: 'pending' })).data;
    await gateway.client.deliveries.cancel(waiting.id);
    receiver.respond = () => 200;
    await gateway.client.destinations.update(webhook.destination, { paused: false });
    await expectText(page, '1 of 2 delivered');
    await expectText(page, '1 was cancelled or erased by the sender');

    // What a disabled webhook still holds goes with its account too.
    await gateway.client.destinations.update(webhook.destination, { retrySchedule: [3600] });
    receiver.respond = () => 500;
    await publish('invoice.paid');
    await webhooks.update(webhook.id, { enabled: false });
    const admin = await openDashboard(browser, gateway.admin.url, ADMIN_KEY, `accounts/${account}`);
    await button(admin, 'Delete').click();
    expect(await admin.getByRole('dialog').locator('dd').first().textContent()).toBe('1, counting webhooks');
    await expectText(admin, '1 delivery is waiting');
  });

  it('follows what others do: a replaced secret leaves the page, and a pause or a 410 shows', async () => {
    const { page, webhooks, webhook, receiver, publish } = await openWebhook();
    await button(page, 'Rotate').click();
    await submitModal(page);
    await expectText(page, 'whsec_');
    await button(page, 'Rotate').click();
    await expectText(page, 'stops at once');
    await button(page, 'Cancel').click();

    await webhooks.update(webhook.id, { rotateSecret: true });
    await gateway.client.destinations.update(webhook.destination, { paused: true });
    await expectText(page, 'The sender has paused this webhook');
    expect(await page.content()).not.toContain('whsec_');

    receiver.respond = () => 410;
    await gateway.client.destinations.update(webhook.destination, { paused: false });
    await publish('invoice.paid');
    await expectText(page, 'This webhook was turned off automatically');
  });

  it('keeps a change made while its form was open, and tells how a slow verification ended', async () => {
    const { page, put } = await openWebhook();
    const changes = changesSentBy(page);
    const held: ServerResponse[] = [];
    const slow = await gateway.receiver((_request, response) => void held.push(response));
    await button(page, 'Edit').click();
    await fillModal(page, { URL: slow.url });
    await put({ enabled: false, eventTypes: ['invoice.*', LONG_TYPE] });
    await expectConflict(page);

    await button(page, 'Start again').click();
    await page.getByText('Example', { exact: true }).click();
    await expectText(page, '"in_42"');
    await expectAccessible(page);
    await fillModal(page, { URL: slow.url });
    await button(page, 'Save').click();
    await expectText(page, 'This goes on if you close the form');
    expect(await button(page, 'Cancel').count()).toBe(0);
    expect(changes.at(-1)).toEqual({ ifMatch: expect.any(String), body: JSON.stringify({ url: slow.url }) });
    await page.keyboard.press('Escape');

    await slow.received(1);
    held[0].writeHead(418).end();
    await expectText(page.locator('.notice'), /418/);
    await button(page, 'Verify again').click();
    await expectText(page, 'Tried again at');
    slow.respond = echoing();
    await button(page, 'Verify again').click();
    await page.getByText('This URL is not verified').waitFor({ state: 'detached' });
    await expectText(page, 'This webhook is disabled');
  });

  it("sends a type's example as a test, asks before it sends that again, and removes the webhook", async () => {
    const { page, receiver } = await openWebhook();
    await button(page, 'Send a test').click();
    await page.getByRole('dialog').getByLabel('Event type').selectOption('invoice.paid');
    expect(await page.getByRole('dialog').locator('option').allTextContents()).toEqual([
      'webhook.test',
      'invoice.paid',
    ]);
    await submitModal(page);
    await row(page, /^Delivered invoice.paid Test/).click();
    await button(page, 'Replay').click();
    await button(page, 'Send again').click();
    const bodies = (await receiver.received(2)).map(({ body }) => JSON.parse(body.toString()).data);
    expect(bodies).toEqual([{ invoice: 'in_42' }, { invoice: 'in_42' }]);

    await button(page, 'Remove webhook').click();
    await submitModal(page);
    await expectText(page, 'No webhooks yet');
  });

  it('shows each key its own account, after a key that was revoked', async () => {
    const { page, key, account } = await openWebhook();
    const other = await subscribe(gateway);
    await page.reload();
    await expectText(page, `Account ${account}`);
    expect(page.url()).not.toContain(key);

    await gateway.client.accounts.remove(account);
    await page.getByLabel('API key').fill(other.key);
    await page.keyboard.press('Enter');
    await expectText(page, `Account ${other.account}`);
    await row(page, other.receiver.url).waitFor();
    await button(page, 'Sign out').click();
    await page.getByLabel('API key').waitFor();
  });
});

describe("in the admin's dashboard", () => {
  it('finds a failing account, shows its text as text, and makes a read-only link that can end', async () => {
    const failing = await subscribe(gateway, (_request, response) => response.writeHead(500).end(MARKUP));
    const webhooks = gateway.client.accounts.webhooksOf(failing.account);
    await webhooks.update((await webhooks.list()).data[0].id, { description: MARKUP });
    await failing.publish('invoice.paid');
    await gateway.client.accounts.create('account-quiet');

    const admin = await openDashboard(browser, gateway.admin.url, ADMIN_KEY, 'accounts');
    await expectText(admin.locator('tbody tr').first(), /^Failing$/);
    await admin.getByLabel('Search accounts').fill(failing.account.toUpperCase());
    await link(admin, 'account-quiet').waitFor({ state: 'detached' });
    await link(admin, failing.account).click();
    await row(admin, MARKUP).click();
    await row(admin, /invoice.paid HTTP 500/).click();
    await expectText(admin.locator('pre'), MARKUP);

    await button(admin, 'Portal link').click();
    await admin.getByLabel('Read-only').check();
    await button(admin, 'Create link').click();
    const portal = await openPage(browser, LOOPBACK);
    await portal.goto(await copyWith(admin, 'Copy portal link'));
    await row(portal, failing.receiver.url).click();
    await row(portal, /invoice.paid HTTP 500/).click();
    await expectText(portal, 'Read-only');
    await expectText(portal, '1 event has not been delivered');
    await expectAccessible(portal);
    expect(
      await portal.getByRole('button', { name: /edit|disable|remove|rotate|send|replay/i }).count(),
    ).toBe(0);

    await button(admin, 'Done').click();
    await button(admin, 'Portal link').click();
    await button(admin, 'Revoke all links').click();
    await expectText(portal, 'This link has expired');
  });

  it('writes the catalogue', async () => {
    const admin = await openDashboard(browser, gateway.admin.url, ADMIN_KEY, 'event-types');
    await button(admin, 'New event type').click();
    await submitModal(admin, { Name: 'order.sent', Description: 'It left.', Example: '{"order": 7}' });
    await button(admin, 'Edit order.sent').click();
    await fillModal(admin, {});
    await admin.getByLabel('Deprecated').check();
    await submitModal(admin);
    expect(await gateway.client.eventTypes.get('order.sent')).toMatchObject({
      description: 'It left.',
      example: { order: 7 },
      deprecated: true,
    });
    await expectAccessible(admin);

    await (await subscribe(gateway)).put({ eventTypes: ['order.sent'] });
    await button(admin, 'Delete order.sent').click();
    await expectText(admin, '1 webhook has chosen it');
    await submitModal(admin);
    await admin.getByText('It left.').waitFor({ state: 'detached' });
  });
});
