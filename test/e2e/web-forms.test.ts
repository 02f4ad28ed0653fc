import { ALERT_TYPE_NAMES } from '@webhook-it/contracts';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  button,
  changesSentBy,
  expectAccessible,
  expectConflict,
  expectText,
  fillModal,
  launchBrowser,
  link,
  openDashboard,
  submitModal,
} from '../support/browser.js';
import { ADMIN_KEY, Gateway } from '../support/index.js';

let gateway: Gateway;
let browser: Browser;

beforeAll(async () => {
  [gateway, browser] = await Promise.all([Gateway.start(), launchBrowser()]);
});
afterAll(() => Promise.all([gateway?.stop(), browser?.close()]));

const open = (path: string) => openDashboard(browser, gateway.admin.url, ADMIN_KEY, path);
const dialogOf = (page: Page) => page.getByRole('dialog');
const A_TAG = expect.stringMatching(/^".+"$/);

describe('a form that is open while a teammate makes a change', () => {
  it('leaves an endpoint the provider that it has been given, and does not bring back one that was deleted', async () => {
    const { name } = await gateway.route();
    const page = await open(`endpoints/${name}`);
    const changes = changesSentBy(page);
    await button(page, 'Edit').click();
    await fillModal(page, { 'Type from': 'body.kind' });
    await gateway.client.endpoints.update(name, {
      provider: { name: 'github', secret: 'set by a teammate' },
    });
    await expectConflict(page);
    await expectAccessible(page);

    await button(page, 'Start again').click();
    await page.getByPlaceholder('Leave empty to keep it').waitFor();
    await submitModal(page, { 'Type from': 'body.kind' });
    expect(changes.at(-1)).toEqual({ ifMatch: A_TAG, body: '{"typeFrom":"body.kind"}' });
    expect(await gateway.client.endpoints.get(name)).toMatchObject({
      typeFrom: 'body.kind',
      provider: { name: 'github', hasSecret: true },
    });

    await link(page, 'Endpoints').click();
    await button(page.getByRole('row', { name }), 'Edit').click();
    await fillModal(page, {});
    await gateway.client.endpoints.remove(name);
    await expectConflict(page);
    await button(page, 'Start again').click();
    await expectText(dialogOf(page), 'Unknown endpoint');
    expect(await gateway.client.endpoints.list()).not.toHaveProperty(name);
  });

  it('neither changes nor deletes a destination that is no longer as it was shown', async () => {
    const { name } = await gateway.route();
    const page = await open(`destinations/${name}`);
    await button(page, 'Edit').click();
    await page.getByLabel('URL', { exact: true }).and(page.locator(':focus')).waitFor();
    await fillModal(page, { Timeout: '5s' });
    await page.keyboard.press('Escape');
    await button(page, 'Keep editing').click();
    expect(await page.getByLabel('Timeout', { exact: true }).and(page.locator(':focus')).inputValue()).toBe(
      '5s',
    );
    await gateway.client.destinations.update(name, { timeoutSeconds: 60 });
    await expectConflict(page);
    await button(page, 'Cancel').click();

    await button(page, 'Delete').click();
    await expectText(dialogOf(page), `Endpoints that will stop accepting requests: ${name}`);
    await gateway.client.destinations.update(name, { paused: true });
    await expectConflict(page);
    expect(await gateway.client.destinations.get(name)).toMatchObject({ timeoutSeconds: 60, paused: true });
  });
});

describe('a page that is open while a teammate makes a change', () => {
  it('shows where an endpoint forwards, what is missing there, and who uses a destination', async () => {
    const { name } = await gateway.route();
    const page = await open('endpoints?q=tills');
    await expectText(page, 'No endpoint matches');
    await gateway.client.endpoints.create({ endpointPath: 'tills', resourcePath: name, fanOut: ['ledger'] });
    const row = page.getByRole('row', { name: 'tills' });
    await expectText(row, 'this path only');
    await expectText(row, 'No destination named ledger');

    await link(row, name).click();
    await expectText(page, 'Delivery policy');
    expect(await page.getByText('Client certificate').count()).toBe(0);
    await link(page, 'tills').click();
    await expectText(page, 'No destination named ledger');
    await gateway.client.endpoints.remove('tills');
    await expectText(page, 'There is no endpoint at this path');
  });

  it("follows a transformation until it is edited, and then saves nothing over a teammate's", async () => {
    const codeOf = (author: string) => `export default (request) => request; // ${author}`;
    const { name } = await gateway.route({ transform: { code: codeOf('Ann') } });
    const page = await open(`destinations/${name}/transformation`);
    const editor = page.getByRole('textbox', { name: 'Code' });
    await editor.waitFor();
    await gateway.client.destinations.update(name, { transform: { code: codeOf('Bo') } });
    await expect.poll(() => editor.inputValue()).toBe(codeOf('Bo'));

    await editor.fill(codeOf('me'));
    await gateway.client.destinations.update(name, { transform: { code: codeOf('Cy') } });
    await expectText(page, 'Changed by someone else');
    expect([await editor.inputValue(), await button(page, 'Save').isDisabled()]).toEqual([
      codeOf('me'),
      true,
    ]);

    await button(page, 'Start again').click();
    await editor.fill(codeOf('me again'));
    await link(page, 'Events').click();
    await button(page, 'Keep editing').click();
    await button(page, 'Save').click();
    await expectText(page.getByRole('status'), 'Saved');
    expect((await gateway.client.destinations.get(name)).transform?.code).toBe(codeOf('me again'));

    await editor.fill(codeOf('never saved'));
    await gateway.client.destinations.remove(name);
    await expectText(page, 'Unknown destination');
    expect(await editor.inputValue()).toBe(codeOf('never saved'));
    await link(page, 'Events').click();
    await button(page, 'Discard').click();
    await page.waitForURL('/ui/events');
  });
});

it('warns before a change or a deletion leaves requests unchecked', async () => {
  const { name } = await gateway.route();
  const provider = { name: 'stripe', secret: 'whsec_of_the_shop' };
  await gateway.client.endpoints.create({ endpointPath: `${name}/stripe`, resourcePath: name, provider });
  const page = await open(`endpoints/${name}/stripe`);
  const warning = page.getByText('Signatures will not be checked').filter({ visible: true });
  await button(page, 'Edit').click();
  await page.getByPlaceholder('Leave empty to keep it').waitFor();
  expect(await warning.count()).toBe(0);
  await page.getByLabel('Provider', { exact: true }).selectOption('github');
  await warning.waitFor();
  await page.locator('[name="provider.secret"]:visible').fill('the secret at GitHub');
  await warning.waitFor({ state: 'detached' });
  await page.getByLabel('Provider', { exact: true }).selectOption('');
  await warning.waitFor();
  await button(page, 'Cancel').click();

  await button(page, 'Delete').click();
  await expectText(dialogOf(page), `The endpoint ${name} takes over its requests`);
  await expectText(dialogOf(page), 'unsigned requests are then accepted');
});

it("keeps a filter's digits, sends only what was edited, and shows the gateway's warning", async () => {
  const { name } = await gateway.route({ headers: { 'X-Token': 'kept as it is' } });
  const page = await open(`destinations/${name}`);
  const changes = changesSentBy(page);
  await button(page, 'Edit').click();
  await fillModal(page, { 'Retry schedule': '5m, 40d' });
  await button(page, 'Save').click();
  await expectText(page.getByRole('alert'), 'Retry schedule: item 2 must be at most 30 days');
  await button(page, 'Cancel').click();

  await button(page, 'Edit').click();
  await submitModal(page, { Filter: '{"body.shop":820000000000000001}' });
  await expectText(page, '820000000000000001');

  await button(page, 'Edit').click();
  expect(await page.getByLabel('Filter').inputValue()).toContain('820000000000000001');
  await submitModal(page, { 'Ordering key': 'body.customer', 'Event types': 'order.*' });
  await expectText(page.getByRole('status'), 'typeFrom');
  expect(changes).toEqual([
    { ifMatch: A_TAG, body: '{"filter":{"body.shop":820000000000000001}}' },
    { ifMatch: A_TAG, body: '{"orderingKey":"body.customer","eventTypes":["order.*"]}' },
  ]);
  const saved = await gateway.api('GET', `/destinations/${name}`);
  expect(saved.text).toContain('{"body.shop":820000000000000001}');
  expect(saved.body).toMatchObject({ ordered: true });
});

it('counts what waits before it deletes an endpoint, and replays it once the endpoint is back', async () => {
  const receiver = await gateway.receiver();
  const create = () => gateway.client.endpoints.create({ endpointPrefix: 'brief', target: receiver.url });
  await create();
  await gateway.client.destinations.update('brief', { paused: true });
  for (const body of ['1', '2', '3']) await gateway.post('brief', body);

  const page = await open('endpoints/brief');
  await button(page, 'Delete').click();
  await expectText(dialogOf(page), '3 deliveries are waiting');
  await submitModal(page);

  await create();
  await page.goto('/ui/events?endpoint=brief&status=failed');
  await button(page, 'Bulk replay').click();
  await button(page, 'Replay 3').click();
  expect((await receiver.received(3)).map(({ body }) => String(body)).sort()).toEqual(['1', '2', '3']);
});

it("says in each form that a project's file manages the object", async () => {
  const { url } = await gateway.receiver();
  await gateway.client.gateway.apply({ project: 'shop', endpoints: [{ name: 'stripe', target: url }] });
  const page = await open('endpoints/shop-stripe');
  await button(page, 'Edit').click();
  await expectText(dialogOf(page), 'Managed by the file of the project shop');
  await button(page, 'Cancel').click();

  await link(page, 'shop-stripe').click();
  await expectText(page, 'Delivery policy');
  await button(page, 'Edit').click();
  await expectText(dialogOf(page), 'Managed by the file of the project shop');
});

it('shows an alert that nobody was told of, then adds, tests, narrows and removes a channel, all in the audit log', async () => {
  const { name, send } = await gateway.route({
    respond: () => 500,
    retrySchedule: [0.1, 0.1, 600],
    alertAfterSeconds: 0.1,
  });
  await send();
  const page = await open('');
  await expectText(page, 'No alert channel is set up');
  await expectText(page, `wi replay --destination ${name}`);

  const slack = await gateway.receiver();
  await link(page, 'Set up a channel').click();
  await button(page, 'New channel').click();
  await submitModal(page, { Name: 'on-call', URL: slack.url });
  await button(page, 'Send a test').click();
  await expectText(page.getByRole('status'), 'The test reached on-call');
  expect(JSON.parse(String(slack.requests[0].body))).toHaveProperty('text');

  await button(page, 'Choose alerts').click();
  await page.getByLabel('Backlog stuck').uncheck();
  await expectAccessible(page);
  await submitModal(page);
  const { eventTypes } = await gateway.client.destinations.get('on-call');
  expect(eventTypes).toEqual(ALERT_TYPE_NAMES.filter((type) => type !== 'webhook.backlog_stuck'));

  await button(page, 'Delete').click();
  await expectText(dialogOf(page), 'It is the only alert channel');
  await submitModal(page);
  await expectText(page.locator(':focus').locator('..'), 'No alert channel yet');

  await link(page, 'Audit log').click();
  await link(page, 'destinations/on-call').first().click();
  await expect
    .poll(() => page.locator('[data-title=Action]').allTextContents())
    .toEqual(['Delete', 'Update', 'Test', 'Create']);
});

it("sets an endpoint's reply, whose page a browser shows without running it", async () => {
  const { name } = await gateway.route();
  const page = await open(`endpoints/${name}`);
  const choose = async (kind: string, fields: Record<string, string> = {}) => {
    await button(page, 'Edit').click();
    await fillModal(page, {});
    await dialogOf(page).getByRole('radio', { name: kind }).click();
    await submitModal(page, fields);
    return (await gateway.client.endpoints.get(name)).respond;
  };
  expect(await choose("The app's answer", { 'Reply timeout': '2.5s', 'Fallback body': 'Later' })).toEqual({
    from: 'destination',
    timeoutSeconds: 2.5,
    fallback: { body: 'Later' },
  });
  await expectText(page, "The app's answer within 2.5s");

  const body = '<p>as sent</p><script>document.body.textContent = "ran"</script>';
  expect(
    await choose('Fixed reply', { 'Reply headers': 'Content-Type: text/html', 'Reply body': body }),
  ).toEqual({
    status: 200,
    headers: { 'Content-Type': 'text/html' },
    body,
  });
  const visitor = await browser.newPage();
  await visitor.goto(`${gateway.ingest.url}/w/${name}`);
  expect(await visitor.evaluate('[origin, document.body.innerText]')).toEqual(['null', 'as sent']);
  await visitor.close();

  expect(await choose('Acknowledgement')).toBeUndefined();
});
