import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TLSSocket } from 'node:tls';
import { MASK } from '@webhook-it/contracts';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { PUBLIC_HOST, startNginx, TEAM_HOST } from '../deployment/support/nginx.js';
import { Daemon, temporaryFolder } from '../deployment/support/programs.js';
import { makeCertificate } from '../support/certificates.js';
import { ADMIN_KEY, AppProcess, freePort, Gateway, Receiver, until } from '../support/index.js';
import { Laptop } from '../support/laptop.js';
import { echoing, newSubscriber, publish } from '../support/subscriber.js';
import { PROXY_PASSWORD, Tinyproxy } from '../support/tinyproxy.js';

const THROUGH_PROXY = '127.0.0.9';
const BYPASSED = '127.0.0.3';
const folder = temporaryFolder();
let gateway: Gateway;
let proxy: Tinyproxy;
let laptop: Laptop;
let nginx: Awaited<ReturnType<typeof startNginx>>;
let plain: Receiver, demanding: Receiver, sleeper: Receiver, collector: Receiver;
let pems: Record<'ca' | 'ana' | 'bo' | 'stranger', { cert: string; key: string }>;

/** The address that each request came from, and the name in its certificate, by its path. */
const peers = new Map<string, { address?: string; name?: unknown }[]>();
const notePeer = echoing();
const noting: Parameters<typeof Receiver.start>[0] = (request, response) => {
  const socket = response.socket as TLSSocket;
  const peer = { address: socket.remoteAddress, name: socket.getPeerCertificate?.().subject.CN };
  peers.set(request.url, [...(peers.get(request.url) ?? []), peer]);
  return notePeer(request, response);
};

beforeAll(async () => {
  const ca = await makeCertificate(folder, 'ca');
  const issued = (name: string) => makeCertificate(folder, name, 'ca');
  pems = {
    ca,
    ana: await issued('ana'),
    bo: await issued('bo'),
    stranger: await makeCertificate(folder, 'stranger'),
  };
  const tls = { ...(await issued('server')), ca: ca.cert, requestCert: true };
  [plain, demanding, sleeper, collector] = await Promise.all([
    Receiver.start(noting),
    Receiver.start(noting, { tls }),
    Receiver.start(),
    Receiver.start((_, response) => response.end('{}')),
  ]);
  proxy = await Tinyproxy.create(folder, [plain.port, demanding.port, sleeper.port]);
  gateway = await Gateway.start({
    queue: 'postgres',
    env: {
      WI_EGRESS_PROXY: proxy.url,
      WI_EGRESS_PROXY_BYPASS: BYPASSED,
      WI_TRUSTED_PROXIES: '127.0.0.1',
      WI_SUBSCRIBER_ALLOW_CIDRS: '127.0.0.1/32',
      OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_EXPORTER_OTLP_HEADERS: 'x-team=hooks',
      OTEL_BSP_SCHEDULE_DELAY: '100',
    },
  });
  const replacements = { 4505: gateway.ingest.port, 4506: gateway.admin.port };
  nginx = await startNginx({ replacements }, join(folder, 'nginx'));
  laptop = new Laptop({ WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY });
});

afterAll(async () => {
  await Promise.all([gateway?.stop(), proxy?.stop(), nginx?.stop(), laptop?.dispose()]);
  await Promise.all([plain, demanding, sleeper, collector].map((receiver) => receiver?.close()));
  rmSync(folder, { recursive: true });
});

const firstAttempt = async (id: string) =>
  until('an attempt', async () => (await gateway.client.events.get(id)).deliveries[0]?.attempts[0]);

describe.concurrent('an egress proxy', () => {
  it('is given the checked address, while the receiver gets the name', async () => {
    const { send } = await gateway.route({ url: `http://localhost:${plain.port}/named` });
    await gateway.eventOnce('delivered', await send());
    expect(peers.get('/named')).toMatchObject([{ address: THROUGH_PROXY }]);
    expect(plain.requests.find(({ url }) => url === '/named')!.headers.host).toBe(`localhost:${plain.port}`);
    await until('the log', () => proxy.log.includes(`CONNECT 127.0.0.1:${plain.port}`));
    expect(proxy.log).not.toContain('CONNECT localhost');
  });

  it("carries a subscriber's challenge, and never hears of an address that the guard refuses", async () => {
    const { put } = await newSubscriber(gateway);
    expect((await put({ enabled: true, url: `http://127.0.0.4:${plain.port}/` })).status).toBe(400);
    expect((await put({ enabled: true, url: `${plain.url}/challenge` })).body.verifiedAt).toBeTruthy();
    expect(peers.get('/challenge')).toMatchObject([{ address: THROUGH_PROXY }]);
    expect(proxy.log).not.toContain('127.0.0.4');
  });

  it('fails an attempt that it refuses, but is not asked about a bypassed address', async () => {
    const refused = await gateway.route({ retrySchedule: [] });
    expect((await firstAttempt(await refused.send())).error).toMatch(/^refused by the proxy: .* 403/);
    expect(refused.receiver.requests).toEqual([]);

    const near = await gateway.receiver(undefined, { host: BYPASSED });
    const { send } = await gateway.route({ url: `http://${BYPASSED}:${near.port}/` });
    await gateway.eventOnce('delivered', await send());
    expect(proxy.log).not.toContain(BYPASSED);
  });

  it('lets the gateway notice that a stopped receiver is back', async () => {
    await sleeper.close();
    const id = await (await gateway.route({ url: sleeper.url, retrySchedule: [3600] })).send();
    expect((await firstAttempt(id)).error).toMatch(/^the proxy could not connect/);
    await sleeper.listen();
    await gateway.eventOnce('delivered', id);
  });
});

describe.concurrent('a client certificate', () => {
  const routeAs = (name: string, pair = {}) =>
    gateway.route({
      name,
      url: `${demanding.url}/${name}`,
      retrySchedule: [],
      tls: { ca: pems.ca.cert, ...pair },
    });

  it('is presented by its own destination alone, though others have connections open to that server', async () => {
    const [ana, bo, none] = await Promise.all([
      routeAs('ana', pems.ana),
      routeAs('bo', pems.bo),
      routeAs('none'),
    ]);
    for (const { send } of [ana, bo, ana, bo]) await gateway.eventOnce('delivered', await send());
    await gateway.eventOnce('failed', await none.send());
    await gateway.client.destinations.update('ana', { tls: pems.bo });
    await gateway.eventOnce('delivered', await ana.send());

    const namesAt = (path: string) => peers.get(path)?.map(({ name }) => name);
    expect(['/ana', '/bo', '/none'].map(namesAt)).toEqual([['ana', 'ana', 'bo'], ['bo', 'bo'], undefined]);
  });

  it('is set with wi and the gateway file, and its key is never shown or stored in clear', async () => {
    const path = (name: string) => join(folder, name);
    const flags = `--ca ${path('ca.pem')} --client-cert ${path('ana.pem')} --client-key ${path('ana.key')}`;
    const added = await laptop.wi(`destinations add bank --url ${demanding.url}/bank ${flags}`);
    const shown = await gateway.client.destinations.get('bank');
    expect(shown.tls).toEqual({ ca: pems.ca.cert, cert: pems.ana.cert, key: MASK });

    const file = `destinations:\n  bank:\n    url: ${demanding.url}/bank\n    tls: { ca: '\${CA}', cert: '\${CERT}', key: '\${KEY}' }\n`;
    writeFileSync(path('webhook-it.yaml'), file);
    const variables = { CA: pems.ca.cert, CERT: pems.bo.cert, KEY: pems.bo.key };
    const applied = await laptop.wi(`apply --remote --file ${path('webhook-it.yaml')}`, variables);
    expect(applied).toContain('tls.key');
    await gateway.client.endpoints.create({ endpointPrefix: 'bank', resourcePath: 'bank' });
    await gateway.eventOnce('delivered', (await gateway.post('bank')).body.id);
    expect(peers.get('/bank')).toMatchObject([{ name: 'bo' }]);

    const stored = await gateway.sql(
      'SELECT d::text FROM destinations d UNION ALL SELECT a::text FROM audit_entries a',
    );
    const everything = [
      added,
      applied,
      await laptop.wi('config export'),
      JSON.stringify(stored),
      gateway.output,
    ].join();
    for (const { key } of [pems.ana, pems.bo]) expect(everything).not.toContain(key.split('\n')[1]);

    const cleared = await gateway.api('PUT', '/destinations/bank', { tls: { cert: null } });
    expect(cleared.body.tls).toEqual({ ca: pems.ca.cert });
  });

  it('is named as the cause when a server refuses it, or its absence', async () => {
    const address = `${BYPASSED}:${await freePort()}`;
    const command = `openssl s_server -accept ${address} -cert server.pem -key server.key -CAfile ca.pem -Verify 1 -verify_return_error -www`;
    const server = new Daemon(command.split(' '), { cwd: folder });
    const errorWith = async (pair: object) => {
      const { send } = await gateway.route({
        url: `https://${address}/`,
        retrySchedule: [],
        tls: { insecure: true, ...pair },
      });
      return (await firstAttempt(await send())).error;
    };
    try {
      await until('openssl to listen', () => server.output.includes('ACCEPT'));
      expect(await errorWith({})).toMatch(/^client certificate required/);
      expect(await errorWith(pems.stranger)).toMatch(/^client certificate refused/);
    } finally {
      await server.stop();
    }
  });

  it('is refused when it could not be used', async () => {
    const { cert, key } = pems.ana;
    const refusals = [
      [{ cert }, 'tls.key: is required'],
      [{ key }, 'tls.cert: is required'],
      [{ cert, key: pems.stranger.key }, 'tls.key: is not the key'],
      [{ cert, key: cert }, 'tls.key: must be a private key'],
      [{ cert: `${cert}\n${key}`, key }, 'tls.cert: must be one or more certificates'],
    ] as const;
    for (const [tls, message] of refusals) {
      const answer = await gateway.api('POST', '/destinations', {
        name: 'unusable',
        url: demanding.url,
        tls,
      });
      expect([answer.status, answer.text]).toEqual([400, expect.stringContaining(message)]);
    }
  });
});

describe.concurrent("behind nginx, a client's address", () => {
  it("decides an endpoint's allowFrom, whatever the client claims", async () => {
    const { name } = await gateway.route({ url: `${plain.url}/allowed` });
    await laptop.wi(`endpoints set ${name} --allow-from 127.0.0.16/30,192.0.2.7`);
    const claim = { 'x-forwarded-for': '192.0.2.7' };
    const from = (localAddress: string) =>
      nginx.call(PUBLIC_HOST, `/w/${name}`, {
        method: 'POST',
        body: localAddress,
        localAddress,
        headers: claim,
      });

    const refused = await from('127.0.0.20');
    expect([refused.status, refused.text]).toEqual([403, expect.stringContaining('127.0.0.20 is not in')]);
    expect((await gateway.post(name)).status).toBe(403);
    expect((await from('127.0.0.17')).status).toBe(200);
    const delivered = await until('the event', () => plain.requests.find(({ url }) => url === '/allowed'));
    expect(delivered!.body.toString()).toBe('127.0.0.17');
    expect(await gateway.sql('SELECT FROM events WHERE endpoint = $1', [name])).toHaveLength(1);

    for (const allowFrom of [[], ['example.com'], ['10.0.0.0/33']])
      expect((await gateway.api('PUT', `/endpoints/${name}`, { allowFrom })).status).toBe(400);
    await gateway.client.endpoints.update(name, { allowFrom: null });
    expect((await from('127.0.0.20')).status).toBe(200);
  });

  it('is in the audit log', async () => {
    const headers = {
      'x-api-key': ADMIN_KEY,
      'content-type': 'application/json',
      'x-forwarded-for': '192.0.2.7',
    };
    const request = (name: string) => ({ method: 'POST', headers, body: JSON.stringify({ name }) });
    await nginx.call(TEAM_HOST, '/accounts', request('through-nginx'));
    await fetch(`${gateway.admin.url}/accounts`, request('named-by-a-trusted-proxy'));
    const addressOf = async (name: string) =>
      (await gateway.client.audit.list({ object: `accounts/${name}` })).data[0]!.address;
    expect(await addressOf('through-nginx')).toBe('127.0.0.1');
    expect(await addressOf('named-by-a-trusted-proxy')).toBe('192.0.2.7');
  });
});

describe.concurrent('a trace', () => {
  const PARENT = '00f067aa0ba902b7';
  const contextOf = (traceId: string, flags = '01') => ({
    traceparent: `00-${traceId}-${PARENT}-${flags}`,
    tracestate: 'shop=1',
  });
  const exported = () =>
    collector.requests
      .flatMap(({ body }) => JSON.parse(body.toString()).resourceSpans)
      .flatMap(({ resource, scopeSpans }) =>
        scopeSpans[0].spans.map((span: object) => ({ ...span, resource })),
      );
  const spansOf = async (traceId: string, count: number) => {
    const found = () => exported().filter((span) => span.traceId === traceId);
    await until(`${count} spans`, () => found().length >= count);
    return found();
  };

  it('continues from the sender through ingest and each attempt to the receiver, with no secret in it', async () => {
    const traceId = 'a1'.repeat(16);
    const direct: Receiver = await gateway.receiver(() => (direct.requests.length === 1 ? 500 : 200), {
      host: BYPASSED,
    });
    const url = `http://${BYPASSED}:${direct.port}/MARK?token=MARK`;
    const { name } = await gateway.route({ url, headers: { 'x-key': 'MARK' }, retrySchedule: [0] });
    await gateway.post(`${name}/MARK?sig=MARK`, '{"card":"MARK"}', {
      ...contextOf(traceId),
      authorization: 'MARK',
    });

    const spans = await spansOf(traceId, 3);
    const received = spans.find((span) => span.name === `receive ${name}`);
    const attempts = spans.filter((span) => span.name === `deliver ${name}`);
    expect(received.parentSpanId).toBe(PARENT);
    expect(JSON.stringify(received.resource)).toContain('webhook-it-ingest');
    expect(attempts.map(({ parentSpanId, status }) => [parentSpanId, status.code])).toEqual([
      [received.spanId, 2],
      [received.spanId, 0],
    ]);
    expect(direct.requests.map(({ headers }) => [headers.traceparent, headers.tracestate])).toEqual(
      attempts.map(({ spanId }) => [`00-${traceId}-${spanId}-01`, 'shop=1']),
    );
    expect(JSON.stringify(spans)).not.toContain('MARK');
    expect(collector.requests[0]).toMatchObject({ url: '/v1/traces', headers: { 'x-team': 'hooks' } });
  });

  it('continues through wi listen to the app on a laptop', async () => {
    const traceId = 'e5'.repeat(16);
    const { name, send } = await gateway.route({ paused: true });
    const app = await gateway.receiver(() => 201);
    const listener = laptop.start(`listen ${name} --to ${app.url}`);
    await listener.line('listening');
    await send('{}', contextOf(traceId));

    const spans = await spansOf(traceId, 2).finally(() => listener.stop());
    const [received, relayed] = [`receive ${name}`, 'relay'].map((title) =>
      spans.find((span) => span.name === title),
    );
    expect(relayed.parentSpanId).toBe(received.spanId);
    expect(relayed.attributes).toContainEqual({ key: 'http.response.status_code', value: { intValue: 201 } });
    expect(app.requests[0]!.headers.traceparent).toBe(`00-${traceId}-${relayed.spanId}-01`);
  });

  it("continues a publisher's, and leaves one that is not sampled unrecorded", async () => {
    await gateway.client.accounts.create('traced');
    await gateway.client.destinations.create({
      name: 'traced',
      account: 'traced',
      url: `${plain.url}/published`,
    });
    const [skipped, recorded] = ['b2'.repeat(16), 'c3'.repeat(16)];
    for (const context of [contextOf(skipped, '00'), contextOf(recorded)]) {
      const { body } = await publish(gateway, { type: 'order.paid', data: {}, account: 'traced' }, context);
      await gateway.eventOnce('delivered', body.id);
    }
    expect((await spansOf(recorded, 2)).map(({ name }) => name).sort()).toEqual([
      'deliver traced',
      'publish',
    ]);
    expect(exported().filter(({ traceId }) => traceId === skipped)).toEqual([]);
    expect(
      plain.requests.filter(({ url }) => url === '/published').map(({ headers }) => headers.traceparent),
    ).toEqual([
      expect.stringMatching(`^00-${skipped}-\\w{16}-00$`),
      expect.stringMatching(`^00-${recorded}-\\w{16}-01$`),
    ]);
  });

  it("starts under the event's id if the sender's traceparent is unusable, and shows a refusal", async () => {
    const { send } = await gateway.route({ url: `${plain.url}/fresh` });
    const id = await send('{}', { traceparent: 'nonsense' });
    const spans = await spansOf(id.replace(/^evt_|-/g, ''), 2);
    expect(spans.filter(({ parentSpanId }) => !parentSpanId)).toHaveLength(1);

    await gateway.post('nowhere', '{}', contextOf('d4'.repeat(16)));
    expect(await spansOf('d4'.repeat(16), 1)).toMatchObject([{ name: 'refuse', parentSpanId: PARENT }]);
  });

  it('goes out as protobuf by default, at the latest when the app stops', async () => {
    const other = await gateway.receiver();
    const env = {
      OTEL_EXPORTER_OTLP_ENDPOINT: other.url,
      OTEL_EXPORTER_OTLP_PROTOCOL: '',
      OTEL_BSP_SCHEDULE_DELAY: '600000',
    };
    const ingest = await (
      await AppProcess.create('ingest', { ...gateway.env, ...env }, await freePort())
    ).start();
    await gateway.post('nowhere', '{}', contextOf('e5'.repeat(16)), ingest).finally(() => ingest.stop());
    const { headers, body } = await other.next();
    expect(headers['content-type']).toBe('application/x-protobuf');
    expect(body.includes(Buffer.alloc(16, 0xe5))).toBe(true);
  });

  it('has its SDK outside what an app loads at start', () => {
    const loadedBy = (path: string): string => {
      const code = readFileSync(path, 'utf8');
      const chunks = [...code.matchAll(/^import .*"(\.\/.+)";$/gm)].map(([, name]) =>
        join(path, '..', name!),
      );
      return code + chunks.map(loadedBy).join();
    };
    for (const app of ['ingest', 'worker', 'admin'])
      expect(/TracerProvider|from "@opentelemetry/.test(loadedBy(`dist/${app}/main.js`))).toBe(false);
  });
});

it('spends no attempt while the proxy is away, and keeps its password out of the log', async () => {
  const { send } = await gateway.route({ url: `${plain.url}/later`, retrySchedule: [] });
  await proxy.stop();
  const id = await send();
  await until('the fault', () => gateway.output.includes('the egress proxy cannot be used'));
  await proxy.start();
  expect((await gateway.eventOnce('delivered', id)).deliveries[0]!.attempts).toHaveLength(1);
  expect(gateway.output).not.toContain(PROXY_PASSWORD);
});
