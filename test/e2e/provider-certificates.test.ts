import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { ProviderConfig } from '@webhook-it/contracts';
import { headerPairs } from '@webhook-it/core/platform/messages';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import * as made from '../../libs/core/src/providers/testing/certified.js';
import { accountAt, OTHER_SECRET, SECRET, sentBy } from '../../libs/core/src/providers/testing/requests.js';
import { ADMIN_KEY, Gateway, type RouteOptions, until } from '../support/index.js';
import { Laptop } from '../support/laptop.js';

const FORBIDDEN_HOST = 'sns.us-east-2.amazonaws.com';
const { key, cert } = made.selfSigned('sns.eu-west-1.amazonaws.com', 'api.paypal.com', FORBIDDEN_HOST);
const SNS = { name: 'sns', secret: made.TOPIC };
const PAYPAL = { name: 'paypal', secret: made.WEBHOOK_ID };

const calls: string[] = [];
const failing = new Set<string>();
/** Stands in for every provider. Its chain is longer than what the gateway keeps of an answer, as PayPal's is. */
const provider = createServer({ key, cert }, (request, response) => {
  const url = `https://${request.headers.host}${request.url}`;
  calls.push(url);
  if (url.includes('moved')) response.writeHead(302, { location: '/elsewhere' }).end();
  else response.writeHead(failing.has(url) ? 500 : 200).end(cert.repeat(5));
});

const folder = mkdtempSync(join(tmpdir(), 'wi-certificates-'));
let gateway: Gateway;

beforeAll(async () => {
  await once(provider.listen(0, '127.0.0.1'), 'listening');
  writeFileSync(join(folder, 'ca.pem'), cert);
  gateway = await Gateway.start({
    queue: 'postgres',
    env: {
      NODE_OPTIONS: `--import ${new URL('../support/providers-on-loopback.js', import.meta.url)}`,
      NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem'),
      TEST_HTTPS_PORT: String((provider.address() as AddressInfo).port),
      TEST_FORBIDDEN_HOST: FORBIDDEN_HOST,
      WI_SUBSCRIBER_ALLOW_CIDRS: '127.0.0.1/32',
    },
  });
});
afterAll(async () => {
  await gateway?.stop();
  provider.close();
  rmSync(folder, { recursive: true });
});

const routeFor = (config: ProviderConfig, options: RouteOptions = {}) =>
  gateway.route({ endpoint: { provider: config }, ...options });
const certificateNamed = (name: string) => made.SNS_CERTIFICATE.replace('0a1b', name);
const snsBody = (fields?: Record<string, string>) => JSON.stringify(made.snsMessage(key, fields));
const callsTo = (text: string) => calls.filter((url) => url.includes(text));

/** As a provider does: on a busy machine the first call may outlast the sender's wait. */
const postUntilChecked = (...request: Parameters<Gateway['post']>) =>
  until('an answer other than "try again"', async () => {
    const answer = await gateway.post(...request);
    return !/not answered yet|in time/.test(answer.text) && answer;
  });

describe.concurrent('Amazon SNS', () => {
  it('has its subscription confirmed and its messages delivered once, with no call repeated by a process', async () => {
    const { name, receiver } = await routeFor(SNS);
    const SigningCertURL = certificateNamed('once');
    const fields = {
      Type: 'SubscriptionConfirmation',
      Token: 'ours',
      SubscribeURL: 'unused',
      SigningCertURL,
    };
    // The second is large enough to be checked in a thread.
    const [small, large] = ['small', 'x'.repeat(100_000)].map((Message) =>
      snsBody({ Message, SigningCertURL }),
    );
    for (const body of [snsBody(fields), snsBody(fields), small, large, small])
      expect((await postUntilChecked(name, body, { 'content-type': 'text/plain' })).status).toBe(200);

    await until('both messages', () => receiver.requests.length >= 2);
    expect(receiver.requests.map(({ headers }) => headers['x-mp-verified'])).toEqual(['sns', 'sns']);
    // A request that ingest could not check in time is checked by the worker too, which has its own cache.
    for (const text of ['-once.pem', 'Token=ours']) expect([1, 2]).toContain(callsTo(text).length);

    const TopicArn = made.TOPIC.replace('1234', '9999');
    expect((await gateway.post(name, snsBody({ ...fields, Token: 'theirs', TopicArn }))).status).toBe(401);
    expect(callsTo('Token=theirs')).toEqual([]);
  });

  it('is asked to try again while the certificate is not to be had, and loses nothing by giving up', async () => {
    const { name, receiver } = await routeFor(SNS, { filter: { 'body.Message': { $ne: 'unwanted' } } });
    const SigningCertURL = certificateNamed('down');
    failing.add(SigningCertURL);
    const genuine = snsBody({ SigningCertURL });
    expect(await postUntilChecked(name, genuine)).toMatchObject({
      status: 503,
      body: { error: 'certificate not fetched: the provider answered 500' },
    });
    const confirmation = { Type: 'SubscriptionConfirmation', Token: 'late', SubscribeURL: 'unused' };
    const others = [confirmation, { Message: 'unwanted' }].map((fields) =>
      snsBody({ ...fields, SigningCertURL }),
    );
    for (const body of [genuine, genuine.replace('Café', 'Cafe'), ...others]) await gateway.post(name, body);
    // Forgeries fill the endpoint's quota of rejected requests.
    await gateway.sql(
      `INSERT INTO events SELECT (json_populate_record(event, json_build_object(
         'id', 'ffffffff' || substr(gen_random_uuid()::text, 9), 'rejection', 'signature mismatch'))).*
       FROM events AS event, generate_series(1, 1000) WHERE id = (SELECT id FROM events WHERE endpoint = $1 LIMIT 1)`,
      [name],
    );
    await gateway.post(name, '{}');

    failing.delete(SigningCertURL);
    const waiting = `SELECT FROM events WHERE endpoint = $1 AND rejection LIKE 'certificate%'`;
    await until('the checks', async () => (await gateway.sql(waiting, [name])).length === 0, 90_000);
    const [delivered] = await receiver.received(1);
    await gateway.eventOnce('delivered', delivered!.headers['x-mp-event-id'] as string);
    expect(receiver.requests.map(({ body }) => String(body))).toEqual([genuine]);
    expect(callsTo('Token=late')).toHaveLength(1);
    expect((await gateway.client.events.list({ endpoint: name, status: 'stored' })).data).toHaveLength(1);
  }, 120_000);

  it('has what came before the topic was set checked by the worker, which waits for the certificate', async () => {
    const { name, send } = await routeFor({ name: 'sns' }, { paused: true, retrySchedule: [1, 1, 3600] });
    failing.add(certificateNamed('late'));
    const genuine = await send(snsBody());
    const forged = await send(snsBody().replace('Café', 'Cafe'));
    const waiting = await send(snsBody({ SigningCertURL: certificateNamed('late') }));
    await gateway.client.endpoints.update(name, { provider: { secret: made.TOPIC } });
    await gateway.client.destinations.update(name, { paused: false });

    await until('an attempt', async () =>
      JSON.stringify(await gateway.client.events.get(waiting)).includes('certificate not fetched'),
    );
    expect((await gateway.api('POST', `/events/${waiting}/replay`)).status).toBe(503);
    expect((await gateway.client.events.get(waiting)).status).not.toBe('rejected');
    await gateway.eventOnce('delivered', genuine);
    await gateway.eventOnce('rejected', forged);
  });

  it('has no certificate fetched by a redirect, or from an address that the guard forbids', async () => {
    const TopicArn = made.TOPIC.replace('eu-west-1', 'us-east-2');
    const { name } = await routeFor({ name: 'sns', secret: `${made.TOPIC},${TopicArn}` });
    const forbidden = { TopicArn, SigningCertURL: made.SNS_CERTIFICATE.replace('eu-west-1', 'us-east-2') };
    for (const fields of [forbidden, { SigningCertURL: certificateNamed('moved') }])
      expect((await postUntilChecked(name, snsBody(fields))).status).toBe(503);
    expect([...callsTo(FORBIDDEN_HOST), ...callsTo('elsewhere')]).toEqual([]);
  });
});

describe.concurrent('an endpoint', () => {
  it('of PayPal refuses a seen signature on another body with the same CRC-32', async () => {
    const { name } = await routeFor(PAYPAL);
    const [real, forged] = ['plumless', 'buckeroo'];
    expect(crc32(real)).toBe(crc32(forged));
    const headers = made.paypalHeaders(key, real);

    await gateway.eventOnce('delivered', (await postUntilChecked(name, real, headers)).body.id);
    expect((await gateway.post(name, forged, headers)).body.error).toContain('signature reused');
  });

  it.each([SNS, PAYPAL, accountAt('adyen').config])(
    'of $name takes the sample of wi send',
    async (config) => {
      const { name, receiver } = await routeFor(config);
      const laptop = new Laptop({ WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY });
      await laptop.wi(`send ${name}`).finally(() => laptop.dispose());
      expect((await receiver.next()).headers['x-mp-verified']).toBe(config.name);
    },
  );

  it("of Asana echoes a stranger's handshake, and keeps its own secret", async () => {
    const { name } = await routeFor({ name: 'asana', secret: SECRET });
    const handshake = await gateway.post(name, '', { 'x-hook-secret': OTHER_SECRET });
    expect([handshake.status, handshake.headers.get('x-hook-secret')]).toEqual([200, OTHER_SECRET]);
    expect([
      await postSample(name, 'asana', OTHER_SECRET),
      await postSample(name, 'asana', SECRET),
    ]).toMatchObject([{ status: 401 }, { status: 200 }]);
  });

  it('of Xero answers with no body', async () => {
    const { name } = await routeFor({ name: 'xero', secret: SECRET });
    expect([
      await postSample(name, 'xero', OTHER_SECRET),
      await postSample(name, 'xero', SECRET),
    ]).toMatchObject([
      { status: 401, text: '' },
      { status: 200, text: '' },
    ]);
  });
});

function postSample(endpoint: string, preset: string, secret: string) {
  const { body, headers } = sentBy(accountAt(preset, secret));
  return gateway.post(endpoint, body, Object.fromEntries(headerPairs(headers)));
}
