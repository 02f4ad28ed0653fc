import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import {
  button,
  copyWith,
  expectAccessible,
  expectText,
  launchBrowser,
  link,
  openDashboard,
  openPage,
  submitModal,
} from '../support/browser.js';
import { ADMIN_KEY, Gateway } from '../support/index.js';
import { echoing, newSubscriber, subscribe } from '../support/subscriber.js';

let gateway: Gateway;
let browser: Browser;

beforeAll(async () => {
  const env = { WI_SUBSCRIBER_ALLOW_CIDRS: '127.0.0.1/32' };
  [gateway, browser] = await Promise.all([Gateway.start({ env }), launchBrowser()]);
});
afterAll(() => Promise.all([gateway?.stop(), browser?.close()]));

it('lets a subscriber verify its webhook and replay its own deliveries, through the published prefixes alone', async () => {
  const neighbour = await subscribe(gateway);
  await neighbour.publish('neighbour.only');

  const subscriber = await newSubscriber(gateway);
  const receiver = await gateway.receiver(() => 200);
  const page = await openPage(browser, gateway.admin.url, { viewport: { width: 375, height: 740 } });
  const paths = [];
  page.on('request', (request) => paths.push(new URL(request.url()).pathname));
  await page.goto('/portal/');
  await page.getByLabel('API key').fill(subscriber.key);
  await page.keyboard.press('Enter');

  await button(page, 'Set up webhook').click();
  await submitModal(page, { URL: receiver.url });
  await expectText(page, 'Not verified');
  await expectText(page, 'whsec_');
  await expectAccessible(page);

  receiver.respond = echoing();
  await button(page, 'Verify again').click();
  await expectText(page, /^Verified$/);

  const id = await subscriber.publish('invoice.paid');
  await page.getByRole('button', { name: /Delivered invoice.paid/ }).click();
  await expectText(page, id);
  await expectAccessible(page);
  await button(page, 'Replay').first().click();
  await expect
    .poll(() => receiver.requests.filter(({ headers }) => headers['x-mp-event-id'] === id))
    .toHaveLength(2);

  await page.reload();
  await expectText(page, 'invoice.paid');
  expect(await page.content()).not.toMatch(/neighbour|whsec_/);
  expect(paths.filter((path) => !/^\/(portal|api\/external)\//.test(path))).toEqual([]);
});

it('opens with the link that an admin makes, until the admin deletes the account', async () => {
  const admin = await openDashboard(browser, gateway.admin.url, ADMIN_KEY);
  await link(admin, 'Accounts').click();
  await button(admin, 'New account').click();
  await submitModal(admin, { Name: 'globex' });
  await button(admin, 'New portal key').click();
  await button(admin, 'Create key').click();
  const portalLink = await copyWith(admin, 'Copy portal link');
  await button(admin, 'Done').click();

  const portal = await openPage(browser, gateway.admin.url);
  await portal.goto(portalLink);
  await expectText(portal, 'No webhook yet');
  expect(portal.url()).toBe(`${gateway.admin.url}/portal/`);

  await button(admin, 'Delete').click();
  await submitModal(admin);
  await portal.getByLabel('API key').waitFor();
  await expectText(portal.getByRole('alert'), /key/i);
});
