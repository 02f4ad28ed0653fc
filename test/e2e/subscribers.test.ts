import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { endProcess, freePort, Gateway, until } from '../support/index.js';
import { challengeIn, echoing, isChallenge, newSubscriber, subscribe } from '../support/subscriber.js';

let gateway: Gateway;
beforeAll(async () => {
  gateway = await Gateway.start({ env: { WI_SUBSCRIBER_ALLOW_CIDRS: '127.0.0.1/32' } });
});
afterAll(() => gateway.stop());

/** On loopback, but outside the range that subscribers are allowed. */
async function privateReceiver() {
  const receiver = await gateway.receiver(echoing(), { host: '127.0.0.2' });
  return { receiver, url: `http://127.0.0.2:${receiver.port}/` };
}

describe('setting up a webhook', () => {
  it('shows the secret once, and takes back what it answered', async () => {
    const { put, get, key } = await newSubscriber(gateway);
    const receiver = await gateway.receiver(echoing());
    expect((await gateway.api('GET', '/webhook', undefined, key)).text).toBe(
      '{"enabled":false,"hasSecret":false}',
    );
    expect((await put({ enabled: true })).status).toBe(400);

    const { secret, ...shown } = (await put({ enabled: true, url: receiver.url.replace('//', '//ann:pw@') }))
      .body;
    const url = receiver.url.replace('//', '//********@');
    expect(shown).toEqual({
      enabled: true,
      url,
      verifiedAt: expect.any(String),
      hasSecret: true,
      verificationError: null,
    });
    const { body, headers } = await receiver.next();
    expect(new Webhook(secret).verify(body, headers)).toMatchObject({
      data: { challenge: expect.stringMatching(/^[\da-f]{48}$/) },
    });
    expect(headers.authorization).toBe(`Basic ${btoa('ann:pw')}`);

    expect((await put(await get())).body).toEqual(shown);
    expect(receiver.requests).toHaveLength(1);
  });

  const endless = (response: ServerResponse, echo: string) => {
    response.write(echo);
    const writing = setInterval(() => response.write(' '.repeat(20_000)), 1);
    response.on('close', () => clearInterval(writing));
  };
  it.each<[string, (response: ServerResponse, echo: string) => unknown]>([
    ['the wrong challenge', (response) => response.end('{"challenge":"MARK"}')],
    ['no challenge', (response) => response.end('null')],
    ['not JSON', (response) => response.end('<p>MARK</p>')],
    ['empty', (response) => response.end()],
    ['answered 500', (response, echo) => response.writeHead(500).end(echo)],
    ['redirect', (response, echo) => response.writeHead(307, { location: '/MARK' }).end(echo)],
    ['too long', endless],
    ['broke off', (response, echo) => response.write(echo, () => response.destroy())],
    ['no answer', (response) => response.destroy()],
  ])('stays unverified and says "%s"', async (cause, answer) => {
    const { put } = await newSubscriber(gateway);
    const receiver = await gateway.receiver((request, response) =>
      answer(response, `{"challenge":"${challengeIn(request)}"}`),
    );

    const { body, text } = await put({ enabled: true, url: receiver.url });
    expect(body).toMatchObject({ verifiedAt: null, verificationError: expect.stringContaining(cause) });
    expect(text).not.toContain('MARK');
    expect(receiver.requests).toHaveLength(1);
  });

  it('sends a new URL nothing but the challenge until it passes, and then what was held', async () => {
    const { put, publish, receiver: old } = await subscribe(gateway);
    const bystander = await subscribe(gateway);
    const receiver = await gateway.receiver(() => 404);
    expect((await put({ url: receiver.url })).body).toMatchObject({ enabled: true, verifiedAt: null });

    const id = await publish();
    await gateway.eventOnce('delivered', await bystander.publish());
    expect(receiver.requests.map(isChallenge)).toEqual([true]);

    receiver.respond = echoing();
    expect((await put({})).body).toMatchObject({ verifiedAt: expect.any(String), verificationError: null });
    await gateway.eventOnce('delivered', id);
    expect(receiver.requests.map(isChallenge)).toEqual([true, true, false]);
    expect(old.requests).toEqual([]);
  });

  it("never lets the old URL's late echo verify the new one", async () => {
    const { put, get } = await newSubscriber(gateway);
    let passLate = () => {};
    const slow = await gateway.receiver(
      (request, response) => (passLate = () => void echoing()(request, response)),
    );
    const stranger = await gateway.receiver(() => 404);

    const first = put({ enabled: true, url: slow.url });
    await slow.next();
    await put({ url: stranger.url });
    passLate();
    await first;
    expect(await get()).toMatchObject({
      url: stranger.url,
      verifiedAt: null,
      verificationError: expect.stringContaining('404'),
    });
  });

  it('limits challenges, but can always be turned off', async () => {
    const { put } = await newSubscriber(gateway);
    const receiver = await gateway.receiver(() => 404);
    const startedAtMs = Date.now();
    let answer;
    do answer = await put({ enabled: true, url: receiver.url });
    while (answer.status === 200);

    expect([answer.status, answer.headers.get('retry-after')]).toEqual([429, '3']);
    expect(receiver.requests.length).toBeGreaterThanOrEqual(40);
    expect(receiver.requests.length).toBeLessThanOrEqual(40 + (Date.now() - startedAtMs) / 3000);
    expect((await put({ enabled: false })).body.enabled).toBe(false);
  });

  it('signs with both secrets after a rotation', async () => {
    const { put, publish, receiver, secret: old } = await subscribe(gateway);
    const { secret } = (await put({ rotateSecret: true })).body;
    const id = await publish();

    const { body, headers } = await receiver.next();
    expect(secret).not.toBe(old);
    for (const key of [old, secret]) expect(new Webhook(key).verify(body, headers)).toMatchObject({ id });
  });

  it('takes only the chosen types, and nothing while disabled', async () => {
    const { put, publish, deliveries } = await subscribe(gateway);
    await put({ eventTypes: ['invoice.*'] });
    await publish('order.placed');
    await publish('invoice.paid');
    await put({ enabled: false });
    await publish('invoice.voided');
    expect(await deliveries()).toMatchObject([{ type: 'invoice.paid' }]);
  });

  it('forgets the secret and cancels what is pending when the URL is cleared', async () => {
    const { put, publish, deliveries, receiver, secret } = await subscribe(gateway, () => 500);
    await publish();
    expect((await put({ url: null })).body).toEqual({
      enabled: false,
      url: null,
      verifiedAt: null,
      hasSecret: false,
      verificationError: null,
    });
    expect(await deliveries()).toMatchObject([{ status: 'cancelled' }]);

    const again = (await put({ enabled: true, url: receiver.url })).body.secret;
    expect(again).toMatch(/^whsec_/);
    expect(again).not.toBe(secret);
    expect(receiver.requests.findLast(isChallenge)!.headers).not.toHaveProperty('x-mp-signature-previous');
  });
});

describe('the address guard', () => {
  it('refuses a private URL to a subscriber however it is spelled, and allows it to an admin', async () => {
    const { put, get, publish, account } = await newSubscriber(gateway);
    const { receiver, url } = await privateReceiver();
    for (const host of ['127.0.0.2', '2130706434', '0177.0.0.2', '[::ffff:127.0.0.2]']) {
      const { status, body } = await put({ enabled: true, url: `http://${host}:${receiver.port}/` });
      expect([status, body.message]).toEqual([400, expect.stringContaining('not a public address')]);
    }
    expect(await get()).toEqual({ enabled: false, hasSecret: false });
    expect(receiver.requests).toEqual([]);

    await gateway.client.accounts.updateWebhook(account, { enabled: true, url });
    await gateway.eventOnce('delivered', await publish());
    expect((await put({ url: `${url}elsewhere` })).status).toBe(400);
  });

  it('checks again on connecting, for events and challenges alike', async () => {
    const { put, publish, deliveries, account } = await newSubscriber(gateway);
    const { receiver, url } = await privateReceiver();
    await gateway.client.accounts.updateWebhook(account, { enabled: true, url });
    await gateway.client.destinations.update(`webhook:${account}`, { retrySchedule: [600] });
    // As if the subscriber had saved it when its name still led somewhere public.
    await gateway.sql(`UPDATE destinations SET url_owner = 'subscriber' WHERE account = $1`, [account]);

    await publish();
    const refused = expect.stringContaining('not a public address');
    await expect.poll(deliveries).toMatchObject([{ attempts: [{ error: refused }] }]);
    await gateway.sql('UPDATE destinations SET verified_at = NULL WHERE account = $1', [account]);
    expect((await put({})).body.verificationError).toEqual(refused);
    expect(receiver.requests).toHaveLength(1);
  });
});

describe('a dead webhook', () => {
  it('is disabled by a 410, until its owner enables it again', async () => {
    const { put, get, publish, receiver } = await subscribe(gateway, () => 410);
    await gateway.eventOnce('failed', await publish());
    await expect.poll(get).toMatchObject({ enabled: false, disabledReason: expect.stringContaining('410') });

    receiver.respond = echoing();
    expect((await put({ enabled: true })).body).not.toHaveProperty('disabledReason');
    await gateway.eventOnce('delivered', await publish());
  });

  it('is disabled after five days of failures, and not after four', async () => {
    const [four, five] = await Promise.all(
      [4.9, 5.1].map(async (days) => {
        const subscriber = await subscribe(gateway, () => 500);
        await subscriber.publish();
        const backdate = `UPDATE destination_states SET failing_since = now() - $2 * interval '1 day' FROM destinations
                          WHERE id = destination_id AND account = $1 AND failing_since IS NOT NULL RETURNING id`;
        await until(
          'the failure to be saved',
          async () => (await gateway.sql(backdate, [subscriber.account, days])).length,
        );
        await subscriber.publish();
        return subscriber;
      }),
    );
    await expect
      .poll(five!.get)
      .toMatchObject({ enabled: false, disabledReason: expect.stringContaining('5 days') });
    expect(await four!.get()).toMatchObject({ enabled: true });
  });

  it("fails what it has held for longer than its retries' span", async () => {
    const { put, publish, deliveries, account } = await newSubscriber(gateway);
    await put({ enabled: true, url: (await gateway.receiver(() => 404)).url });
    await gateway.client.destinations.update(`webhook:${account}`, { retrySchedule: [600, 600] });
    for (const minutes of [21, 19]) {
      const id = (await publish()).replace('evt_', '');
      await gateway.sql(
        `UPDATE deliveries SET created_at = now() - $2 * interval '1 minute' WHERE event_id = $1`,
        [id, minutes],
      );
    }
    await expect
      .poll(deliveries)
      .toMatchObject([
        { status: 'pending' },
        { status: 'failed', reason: expect.stringContaining('unverified'), attempts: [] },
      ]);
  });
});

describe('self-service', () => {
  it('lists deliveries with their attempts, replays one, and sends a test', async () => {
    const { api, publish, deliveries, receiver } = await subscribe(gateway, (_, response) =>
      response.end('thanks'),
    );
    const eventId = await publish('invoice.paid');
    const attempts = [{ number: 1, responseStatus: 200, responseBody: 'thanks' }];
    await expect
      .poll(deliveries)
      .toMatchObject([{ eventId, type: 'invoice.paid', status: 'delivered', attempts }]);

    const [{ id }] = await deliveries();
    const replay = await api('POST', `/deliveries/${id}/replay`);
    const [original, repeat] = await receiver.received(2);
    expect([replay.status, repeat!.headers['x-mp-delivery-id'], repeat!.body]).toEqual([
      202,
      replay.body.id,
      original!.body,
    ]);

    expect((await api('POST', '/test')).status).toBe(202);
    expect((await receiver.received(3))[2]!.headers['x-mp-event-type']).toBe('webhook.test');

    const { data, nextCursor } = (await api('GET', '/deliveries?limit=2')).body;
    expect(data).toMatchObject([{ type: 'webhook.test' }, { id: replay.body.id }]);
    expect((await api('GET', `/deliveries?cursor=${nextCursor}`)).body).toMatchObject({
      data: [{ id }],
      nextCursor: null,
    });
  });

  it('shows nothing of another account', async () => {
    const [owner, other, newcomer] = await Promise.all([
      subscribe(gateway),
      subscribe(gateway),
      newSubscriber(gateway),
    ]);
    const eventId = await owner.publish();
    const [{ id }] = await owner.deliveries();

    for (const { api, deliveries, key } of [other, newcomer]) {
      expect(await deliveries()).toEqual([]);
      for (const tried of [id, eventId, 'dlv_999999'])
        expect((await api('POST', `/deliveries/${tried}/replay`)).status).toBe(404);
      for (const path of ['/accounts', `/accounts/${owner.account}/webhook`, `/events/${eventId}`])
        expect((await gateway.api('GET', path, undefined, key)).status).toBe(403);
    }
    expect((await newcomer.api('POST', '/test')).status).toBe(400);
  });
});

describe('the receivers in the manual', () => {
  it.each([
    ['js', [process.execPath, '--input-type=module', '-e']],
    ['python', ['python3', '-c']],
  ])(
    'in %s passes the challenge, takes an event and refuses a forgery',
    async (language, [command, ...flags]) => {
      const { put, publish } = await newSubscriber(gateway);
      const code = readFileSync('docs/subscribers.md', 'utf8')
        .split(`\`\`\`${language}\n`)[1]!
        .split('```')[0]!;
      const env = {
        PORT: String(await freePort()),
        WEBHOOK_SECRET: (await put({ rotateSecret: true })).body.secret,
      };
      const receiver = spawn(command!, [...flags, code], {
        env: { ...process.env, ...env },
        stdio: 'ignore',
      });
      onTestFinished(() => endProcess(receiver, 'SIGKILL'));

      const url = `http://127.0.0.1:${env.PORT}/`;
      const headers = {
        'x-mp-timestamp': String(Math.floor(Date.now() / 1000)),
        'x-mp-signature': `v1=${'0'.repeat(64)}`,
      };
      const forgery = await until('the receiver', () =>
        fetch(url, { method: 'POST', headers, body: '{"type":"t","id":"1"}' }),
      );
      expect(forgery.status).toBe(401);

      expect((await put({ enabled: true, url })).body.verificationError).toBeNull();
      await gateway.eventOnce('delivered', await publish('t', 'é'));
      await put({ rotateSecret: true });
      await gateway.eventOnce('delivered', await publish());
    },
  );
});
