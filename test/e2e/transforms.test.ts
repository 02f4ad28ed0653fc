import { createHmac } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AdminClient } from '@webhook-it/client';
import { MASK } from '@webhook-it/contracts';
import { SecretBox } from '@webhook-it/core/platform/encryption';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  button,
  expectAccessible,
  expectText,
  launchBrowser,
  link,
  openDashboard,
} from '../support/browser.js';
import { ADMIN_KEY, Gateway, SECRET_KEY, githubPayloads, ROOT, until } from '../support/index.js';
import { Laptop } from '../support/laptop.js';
import { runListener } from '../support/listener.js';
import { subscribe } from '../support/subscriber.js';

const TOKEN = 'a-token-from-env';
const GITHUB = { name: 'github', secret: 'the secret of the hook' };
const PUSH = githubPayloads().find(
  ({ name, body }) => name === 'push' && JSON.parse(String(body)).commits[0],
)!.body;

let gateway: Gateway;
beforeAll(async () => {
  gateway = await Gateway.start({ queue: 'postgres', env: { WI_SUBSCRIBER_ALLOW_CIDRS: '127.0.0.1/32' } });
});
afterAll(() => gateway?.stop());

/** The manual's code that starts with this file's name. */
function recipe(file: string) {
  const manual = readFileSync(join(ROOT, 'docs/transformations.md'), 'utf8');
  const start = manual.indexOf(`// ${file}\n`);
  return manual.slice(start, manual.indexOf('```', start));
}

const fromGitHub = (body: Buffer, type = 'push') => ({
  'content-type': 'application/json',
  'x-github-event': type,
  'x-hub-signature-256': `sha256=${createHmac('sha256', GITHUB.secret).update(body).digest('hex')}`,
});
const attemptOf = async (status: 'failed' | 'delivered' | 'stored', id: string) =>
  (await gateway.eventOnce(status, id)).deliveries[0]!.attempts[0]!;

it('sends a GitHub push in Slack’s shape, from a gateway file; broken code shows its line, and a replay mends it', async () => {
  const slack = await gateway.receiver();
  const laptop = new Laptop({ WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY, HOOK: GITHUB.secret });
  onTestFinished(() => laptop.dispose());
  const write = (name: string, text: string) => writeFileSync(join(laptop.repository, name), text);
  const { sender, commits } = JSON.parse(String(PUSH));
  write(
    'webhook-it.yaml',
    `project: chat
endpoints:
  github:
    target: ${slack.url}
    provider: { name: github, secret: '\${HOOK}' }
    transform: { file: ./slack.js, env: { TOKEN: ${TOKEN} } }`,
  );

  write('slack.js', '\nexport default (;');
  expect((await laptop.run('apply --remote')).stderr).toMatch(/transform: line 2: SyntaxError/);

  write('slack.js', recipe('slack.js').replace('body.sender', "console.log('got', event.type).sender"));
  await laptop.wi('apply --remote');
  const { id } = (await gateway.post('chat-github', PUSH, fromGitHub(PUSH))).body;
  await gateway.eventOnce('failed', id);
  expect(await laptop.wi(`events show ${id}`)).toMatch(
    /transformation failed: line 7: TypeError.*\n +log: got push/,
  );
  expect((await gateway.api('GET', '/failures?destination=chat-github')).body.data).toMatchObject([
    { cause: 'transformation failed', failed: 1 },
  ]);

  write('slack.js', recipe('slack.js'));
  expect(await laptop.wi(`transform test ../slack.js ${id} --env A=b`)).toContain('pushed to');
  expect(await laptop.wi('apply --remote')).toMatch(
    /transform.code:\n +- +7 .*console.log.*\n +\+ +7 .*body.sender/,
  );
  await gateway.client.events.replay(id);
  const [{ headers, body }] = await slack.received(1);
  expect(JSON.parse(String(body)).text).toMatch(
    new RegExp(`^${sender.login} pushed to <.+>\n• ${commits[0].message}`),
  );
  const { secret } = await gateway.client.destinations.secret('chat-github');
  expect(() => new Webhook(secret).verify(body, headers)).not.toThrow();
  expect(headers).toMatchObject({ 'content-type': 'application/json', 'x-mp-verified': 'github' });
  expect(Buffer.from(await gateway.client.events.body(id))).toEqual(PUSH);

  const ping = (await gateway.post('chat-github', '{}', fromGitHub(Buffer.from('{}'), 'ping'))).body.id;
  expect((await gateway.eventOnce('stored', ping)).deliveries).toMatchObject([
    { status: 'cancelled', reason: 'dropped by the transformation' },
  ]);

  write('webhook-it.yaml', await laptop.wi('config export --project chat'));
  const variables = { CHAT_GITHUB_SECRET: GITHUB.secret, CHAT_GITHUB_TOKEN: TOKEN };
  expect(await laptop.wi('plan --remote', variables)).toContain('No changes');

  write('pass.js', 'export default (request) => request;');
  const flags = '--transform ../pass.js --transform-env KEY=- --unset transform.env.TOKEN';
  const changed = await laptop.wi(
    `destinations set chat-github ${flags} --json`,
    variables,
    'from standard input',
  );
  expect(JSON.parse(changed).transform).toEqual({
    code: 'export default (request) => request;',
    env: { KEY: MASK },
  });
}, 120_000);

describe.concurrent('a destination with a transformation', () => {
  it('gets no personal data, and no signature of the provider’s for a changed request', async ({
    expect,
  }) => {
    const route = await gateway.route({
      transform: { code: recipe('redact.js') },
      endpoint: { provider: GITHUB },
    });
    const personal = Buffer.from(
      '{"id":820982911946154508,"users":[{"email":"a@example.com","plan":"pro"}]}',
    );
    await route.send(personal, { ...fromGitHub(personal), 'x-real-ip': '127.0.0.1' });
    const changed = await route.receiver.next();
    expect(String(changed.body)).toBe('{"id":820982911946154508,"users":[{"plan":"pro"}]}');
    expect(Object.keys(changed.headers).filter((name) => /hub-signature|real-ip/.test(name))).toEqual([]);

    const harmless = Buffer.from('{ "plan": "pro" }');
    await route.send(harmless, fromGitHub(harmless));
    expect(await route.receiver.next()).toMatchObject({ body: harmless, headers: fromGitHub(harmless) });
  });

  it('uses its env, which no answer, attempt, audit entry, log or row shows', async ({ expect }) => {
    const { name, receiver, send } = await gateway.route({
      transform: { code: recipe('collector.js'), env: { TOKEN } },
      respond: ({ headers }, response) => response.end(headers.authorization),
    });
    const id = await send('plain text');
    const { headers, body } = await receiver.next();
    expect(headers.authorization).toBe(`Bearer ${TOKEN}`);
    expect(JSON.parse(String(body))).toMatchObject({ id, source: name, data: 'plain text' });
    expect((await attemptOf('delivered', id)).responseBody).toBe(`Bearer ${MASK}`);

    const inUrl =
      'export default (request, { env }) => ({ ...request, suffix: `/${env.TOKEN}`, query: `a=${env.TOKEN}` });';
    await gateway.client.destinations.update(name, { transform: { code: inUrl, env: { TOKEN: MASK } } });
    expect((await attemptOf('delivered', await send())).url).toBe(`${receiver.url}/${MASK}?a=${MASK}`);
    expect((await receiver.next()).url).toBe(`/${TOKEN}?a=${TOKEN}`);

    const code =
      'export default ({ headers }, { env }) => { console.log(env, headers.cookie); throw Error(env.TOKEN); };';
    const saved = await gateway.client.destinations.update(name, { transform: { code } });
    expect(saved.transform).toEqual({ code, env: { TOKEN: MASK } });
    expect((await attemptOf('failed', await send('{}', { cookie: 'session=private' }))).error).toBe(
      `transformation failed: line 1: Error: ${MASK}\n{"TOKEN":"${MASK}"} ${MASK}`,
    );
    const audit = await gateway.client.audit.list({ object: `destinations/${name}` });
    expect(audit.data[0]!.after).toMatchObject({ transform: { code } });
    const rows = await gateway.sql('SELECT destinations::text FROM destinations');
    expect(JSON.stringify([audit, rows, gateway.output])).not.toContain(TOKEN);
  });

  it('has a short or encoded value of env masked in what it logs', async ({ expect }) => {
    const encoded = [btoa(`user:${TOKEN}`), Buffer.from(TOKEN).toString('hex')];
    const code = `export default (_, { env }) => { console.log(env.PIN, 'step 11', ...${JSON.stringify(encoded)}); throw Error(env.PIN); };`;
    const { send } = await gateway.route({ transform: { code, env: { TOKEN, PIN: '1' } } });
    expect((await attemptOf('failed', await send())).error).toMatch(
      /^transformation failed: line 1: Error: \*{8}\n\*{8} step 11 dXNlcjp\*{8}\w?=* \*{8}$/,
    );
  });

  it('fails a delivery whose code runs away, while another destination goes on', async ({ expect }) => {
    const runaway = await gateway.route({
      transform: {
        code: `export default (request) => {
          console.log('starting');
          if (request.body === 'loop') for (;;);
          if (request.body === 'search') Array.prototype.indexOf.call({ length: 2 ** 50 }, 1);
          if (request.body === 'backtrack') /(a+)+$/.test('a'.repeat(60) + 'b');
          if (request.body === 'allocate') for (const list = []; ; ) list.push(new Uint8Array(1e6));
          return request;
        };`,
      },
    });
    const other = await gateway.route({ transform: { code: 'export default () => ({ body: "fine" });' } });
    const ids: string[] = [];
    for (const body of ['loop', 'search', 'backtrack', 'allocate', 'nothing'])
      ids.push(await runaway.send(body));
    await gateway.eventOnce('delivered', await other.send());
    expect((await gateway.client.events.get(ids[2]!)).status).toBe('pending');

    const errors = await Promise.all(
      ids.slice(0, 4).map(async (id) => (await attemptOf('failed', id)).error),
    );
    expect(errors).toEqual([
      expect.stringMatching(/line \d: the code ran for more than its time limit of 1 second\nstarting$/),
      expect.stringMatching(/time limit of 1 second\nstarting$/),
      expect.stringMatching(/time limit of 1 second\nstarting$/),
      expect.stringMatching(/more than 32 MiB of memory\nstarting$/),
    ]);
    await gateway.eventOnce('delivered', ids[4]!);
  }, 120_000);

  it('may be a subscriber’s, whose envelope it removes, though not from the challenge', async ({
    expect,
  }) => {
    const subscriber = await subscribe(gateway);
    const { data } = await gateway.client.destinations.list({ limit: 100 });
    const { id } = data.find(({ account }) => account === subscriber.account)!;
    const code = 'export default (request) => ({ ...request, body: request.body.data.order.lines });';
    await gateway.client.destinations.update(id, { transform: { code } });
    expect(
      (await subscriber.put({ url: `${subscriber.receiver.url}/moved` })).body.verifiedAt,
    ).not.toBeNull();

    await gateway.eventOnce(
      'delivered',
      await subscriber.publish('order.paid', { order: { lines: [1, 2] } }),
    );
    expect(String(subscriber.receiver.requests.at(-1)!.body)).toBe('[1,2]');
    await gateway.eventOnce('failed', await subscriber.publish('order.paid', {}));
    const [failed, delivered] = await subscriber.deliveries();
    expect(failed.attempts[0].error).not.toContain('TypeError');

    await gateway.client.destinations.update(id, { transform: null });
    const path = `/api/external/v1/deliveries/${delivered.id}/payload`;
    expect((await gateway.api('GET', path, undefined, subscriber.key)).text).toBe('[1,2]');
  });

  it('is not got round by a subscriber who adds a webhook, or deletes its own and makes it again', async ({
    expect,
  }) => {
    const { account, key, put, publish, receiver } = await subscribe(gateway);
    const { webhooks } = new AdminClient({ url: gateway.admin.url, apiKey: key });
    const firstId = async () => (await webhooks.list()).data[0]!.id;
    const transform = { code: 'export default () => ({ body: "redacted" });' };
    await gateway.client.accounts.webhooksOf(account).update(await firstId(), { transform });
    await gateway.eventOnce('delivered', await publish('user.created', 'PRIVATE'));

    const expectRedacted = async (count: number) => {
      const id = await publish('user.created', 'PRIVATE');
      await gateway.eventOnce('delivered', id);
      const sent = receiver.requests.filter(({ headers }) => headers['x-mp-event-id'] === id);
      expect(sent.map(({ body }) => String(body))).toEqual(Array(count).fill('redacted'));
    };
    await webhooks.create({ url: receiver.url });
    await expectRedacted(2);

    for (const { id } of (await webhooks.list()).data) await webhooks.remove(id);
    await put({ enabled: true, url: receiver.url });
    const everything = { status: 'delivered', missed: true } as const;
    expect(await webhooks.replays.preview(await firstId(), everything)).toMatchObject({ matched: 0 });
    await expectRedacted(1);
  });

  it('has what it sent to a subscriber encrypted, erased with the event, and kept for no other destination', async ({
    expect,
  }) => {
    const { account, publish } = await subscribe(gateway);
    const transform = { code: 'export default (_, { event }) => ({ body: event.id });' };
    await gateway.client.destinations.update(`webhook:${account}`, { transform });
    const { url } = await gateway.receiver();
    await gateway.client.destinations.create({ name: `copy-${account}`, account, url, transform });
    const id = await publish();
    await gateway.eventOnce('delivered', id);

    const box = new SecretBox(SECRET_KEY);
    const kept = async () =>
      (await gateway.sql('SELECT sealed_body FROM attempts WHERE sealed_body IS NOT NULL')).filter(
        (row) => atob(box.open(row.sealed_body)) === id,
      );
    expect(await kept()).toHaveLength(1);
    await gateway.client.erasures.start({ account });
    await expect.poll(kept).toEqual([]);
  });

  it.for([
    [{ code: 'export default (' }, /transform.code.*SyntaxError/],
    [{ code: 'export const a = 1;' }, /must export a function/],
    [{ code: `//${'é'.repeat(33_000)}` }, /at most 64 KiB/],
    [{ env: { A: 'b' } }, /transform.code/],
    [{ code: 'export default () => null;', env: { A: MASK } }, /masked, but has no value/],
  ] as const)('is refused with code that cannot run (%#)', async ([transform, message], { expect }) => {
    const answer = await gateway.api('POST', '/destinations', {
      name: 'refused',
      url: 'http://127.0.0.1:1',
      transform,
    });
    expect([answer.status, answer.text]).toEqual([400, expect.stringMatching(message)]);
  });

  it('can be tried on a stored event, which sends nothing', async ({ expect }) => {
    const { send, receiver } = await gateway.route({ paused: true });
    const eventId = await send('{"id":820982911946154508}', { authorization: 'Bearer private' });
    const test = (code: string) =>
      gateway.api('POST', '/transforms/test', { code, env: { A: 'b' }, eventId });

    const { text, body } = await test(
      'export default (r, { env }) => (console.log(env.A), { ...r, body: [r.body.id] });',
    );
    expect(text).toContain('"body":[820982911946154508]');
    expect(body).toMatchObject({
      request: { method: 'POST', headers: { authorization: expect.stringContaining(MASK) } },
      logs: ['b'],
    });
    expect((await test('export default () => null;')).body).toEqual({ request: null, logs: [] });
    expect(await test('\nexport default (')).toMatchObject({ status: 200, body: { line: 2, logs: [] } });
    expect((await gateway.api('POST', '/transforms/test', { code: ';', eventId: 'evt_x' })).status).toBe(404);
    expect(receiver.requests).toEqual([]);
  });
});

it('transforms for a listener too, with masks for env, even if the code has kept the real value', async () => {
  const code = `let kept;
    export default (request, { env }) => {
      kept ??= env.TOKEN;
      if (request.body.breaks) { console.log('had', btoa); }
      return { ...request, suffix: '/changed', body: [kept, env.TOKEN] };
    };`;
  const route = await gateway.route({ transform: { code, env: { TOKEN } } });
  await gateway.eventOnce('delivered', await route.send());
  const app = await gateway.receiver();
  const key = await gateway.keyFor('developer');
  const listener = runListener([route.name, '--to', app.url], { url: gateway.admin.url, key });
  await listener.line('listening to');

  await route.send();
  const { url, body, headers } = await app.next();
  expect([url, JSON.parse(String(body))]).toEqual(['/changed', [MASK, MASK]]);
  expect(() => new Webhook(route.secret).verify(body, headers)).not.toThrow();

  await route.send('{"breaks":true}');
  expect(await listener.line('transformation failed')).toContain(
    "line 4: ReferenceError: 'btoa' is not defined",
  );
  expect(app.requests).toHaveLength(1);
});

it("lets a listener's other endpoints overtake one whose code loops, and loses nothing of that one", async () => {
  const code = `export default (request) => {
    const untilMs = Date.now() + request.body.takesMs;
    while (Date.now() < untilMs);
    return { body: 'slow' };
  };`;
  // Paused, so that no worker runs the loops too.
  const slow = await gateway.route({ transform: { code }, paused: true, maxConcurrency: 2 });
  const quick = await gateway.route({ paused: true });
  const app = await gateway.receiver();
  const key = await gateway.keyFor('developer');
  const listener = runListener([slow.name, quick.name, '--to', app.url, '--name', 'overtaking'], {
    url: gateway.admin.url,
    key,
  });
  await listener.line('listening to');

  await Promise.all([1, 2, 3].map(() => slow.send('{"takesMs":1e9}')));
  await slow.send('{"takesMs":300}');
  await quick.send('quick');
  expect((await app.received(2)).map(({ body }) => String(body))).toEqual(['quick', 'slow']);
  await listener.line('transformation failed');
  const attempts = await until('every attempt', async () => {
    const rows = await gateway.sql(
      `SELECT endpoint, status FROM attempts JOIN deliveries ON deliveries.id = delivery_id JOIN events ON events.id = event_id
       WHERE for_listener AND endpoint = ANY ($1) ORDER BY started_at`,
      [[slow.name, quick.name]],
    );
    return rows.length >= 5 && rows;
  });
  expect(
    attempts
      .map(({ status }) => status)
      .sort()
      .join(),
  ).toBe('delivered,delivered,failed,failed,failed');
  // In turn, it would have come after two loops at least.
  expect(attempts.findIndex(({ endpoint }) => endpoint === quick.name)).toBeLessThan(2);
  expect(app.requests).toHaveLength(2);
});

it('mends code in the web dashboard, with the failed event as its input', async () => {
  const code =
    "export default ({ body }) => {\n  console.log('got', body.a);\n  return { body: [body.b.c] };\n};";
  const route = await gateway.route({ transform: { code, env: { TOKEN } } });
  const id = await route.send('{"a":{"c":"mended"}}');
  await gateway.eventOnce('failed', id);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await openDashboard(browser, gateway.admin.url, ADMIN_KEY, `events/${id}`);
  await expectText(page, 'got {"c":"mended"}');

  await link(page, 'Mend the code with this event').click();
  await expect
    .poll(() => page.locator('.code-line[data-failed]').allTextContents())
    .toEqual([code.split('\n')[2]]);
  await expectAccessible(page);
  await page.getByLabel('Code').fill(code.replace('body.b', 'body.a'));
  await expectText(page.getByRole('group', { name: 'Body' }), '"mended"');
  await button(page, 'Save').click();
  await until(
    'the code to be saved',
    async () => (await gateway.client.destinations.get(route.name)).transform!.code !== code,
  );

  expect((await gateway.client.destinations.get(route.name)).transform!.env).toEqual({ TOKEN: MASK });
  await gateway.client.events.replay(id);
  expect(String((await route.receiver.next()).body)).toBe('["mended"]');
}, 120_000);
