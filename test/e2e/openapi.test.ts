import { Ajv2020 } from 'ajv/dist/2020.js';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { OPERATIONS } from '../../apps/admin/src/openapi/operations.js';
import { ADMIN_KEY, Gateway, type Receiver } from '../support/index.js';
import { readAnswer } from '../support/http.js';
import { echoing } from '../support/subscriber.js';

type Schema = { $ref?: string };
type Content = { content?: Record<string, { schema: Schema; example?: unknown }> };
type Operation = {
  operationId?: string;
  summary?: string;
  tags?: string[];
  servers?: unknown;
  parameters?: { in: string; example?: string }[];
  requestBody?: Content;
  responses: Record<string, Content>;
};

let gateway: Gateway;
let document: {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
};
const called = new Set<string>();
const ajv = new Ajv2020({ strict: false, validateFormats: false });

beforeAll(async () => {
  gateway = await Gateway.start({ queue: 'postgres' });
  document = (await gateway.api('GET', '/openapi.json')).body;
  // The document lets answers gain fields. Here a field that it does not describe must fail.
  const closed = JSON.parse(JSON.stringify(document.components), (_, value) =>
    value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
  );
  ajv.addSchema({ components: closed }, 'api');
});
afterAll(() => gateway?.stop());

const jsonIn = (part?: Content) => part?.content?.['application/json']?.schema;
const operations = () =>
  Object.entries(document.paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({
      route: `${method.toUpperCase()} ${path}`,
      operation,
    })),
  );

function expectToFit(schema: Schema | undefined, value: unknown, what: string) {
  expect(schema, `${what} is described`).toBeDefined();
  const fits = ajv.compile(JSON.parse(JSON.stringify(schema).replaceAll('"#/', '"api#/')));
  expect(fits(value) ? [] : fits.errors, what).toEqual([]);
}

/** Calls a route as the document spells it, and checks both the request and the answer against the document. */
async function expectDescribed(
  route: string,
  { id = '' as string | string[], query = '', body = undefined as unknown, status = 200 } = {},
) {
  const [method, path] = route.split(' ') as [string, string];
  const operation = document.paths[path]![method.toLowerCase()]!;
  const isText = typeof body === 'string';
  if (body !== undefined && !isText)
    expectToFit(jsonIn(operation.requestBody), body, `the request to ${route}`);

  const ids = [id].flat();
  const url =
    (operation.servers ? gateway.ingest : gateway.admin).url +
    path.replace(/\{\w+\}/g, () => ids.shift()!) +
    query;
  const answer = await readAnswer(
    await fetch(url, {
      method,
      headers: { 'x-api-key': ADMIN_KEY },
      body: isText ? body : JSON.stringify(body),
    }),
  );
  expect(answer.status, `${route}: ${answer.text}`).toBe(status);
  const described = operation.responses[status] ?? (status >= 400 ? operation.responses.default : undefined);
  expect(described, `${route} is said to answer ${status}`).toBeDefined();
  if (typeof answer.body !== 'string' && !described!.content?.['application/x-ndjson'])
    expectToFit(jsonIn(described), answer.body, `the answer of ${route}`);
  called.add(route);
  return answer.body;
}

it('describes the requests and answers of destinations and endpoints', async () => {
  const { url } = await gateway.receiver(() => 500);
  const id = 'shop';
  const fields = {
    name: id,
    url,
    headers: { 'X-A': 'a' },
    filter: { method: 'POST' },
    tls: { insecure: true },
  };
  await expectDescribed('POST /destinations', {
    body: { ...fields, retrySchedule: [], orderingKey: 'body.n' },
    status: 201,
  });
  const destination = await expectDescribed('GET /destinations/{idOrName}', { id });
  await expectDescribed('PUT /destinations/{idOrName}', { id, body: destination });
  await expectDescribed('PUT /destinations/{idOrName}', {
    id,
    body: { headers: { 'X-A': null }, tls: { insecure: null } },
  });
  await expectDescribed('GET /destinations');
  await expectDescribed('GET /destinations/{idOrName}/secret', { id });
  await expectDescribed('POST /destinations/{idOrName}/rotate-secret', { id, body: {} });
  await expectDescribed('POST /destinations/{idOrName}/test', { id, status: 202 });
  await expectDescribed('GET /destinations/{idOrName}', { id: 'absent', status: 404 });

  const options = { fanOut: ['absent'], typeFrom: 'body.type', provider: { name: 'github', secret: 's' } };
  await expectDescribed('POST /endpoints', {
    body: { endpointPrefix: id, resourcePath: id, ...options },
    status: 201,
  });
  await expectDescribed('PUT /endpoints/{path}', {
    id,
    body: await expectDescribed('GET /endpoints/{path}', { id, query: '?expand=true' }),
    status: 202,
  });
  await expectDescribed('PUT /endpoints/{path}', {
    id,
    body: { fanOut: null, provider: { secret: null } },
    status: 202,
  });
  for (const query of ['', '?expand=true']) await expectDescribed('GET /endpoints', { query });
  await expectDescribed('GET /endpoints/.applicationserver/info');
  await expectDescribed('GET /providers');
  await expectDescribed('GET /providers/{name}/samples', { id: 'stripe' });
});

it('describes those of events and replays', async () => {
  await expectDescribed('GET /');
  await expectDescribed('POST /events/batch', { body: { events: [{ type: 'a.b', data: {} }] } });
  await expectDescribed('POST /w/{path}', { id: 'absent', status: 404 });
  for (const method of ['GET', 'PUT', 'PATCH', 'DELETE'])
    await expectDescribed(`${method} /w/{path}`, { id: 'shop' });
  const { id } = await expectDescribed('POST /w/{path}', { id: 'shop' });
  await gateway.eventOnce('failed', id);

  expect((await expectDescribed('GET /failures')).data).not.toEqual([]);
  await expectDescribed('GET /status');
  await expectDescribed('GET /events/export', { query: `?id=${id}` });
  await expectDescribed('GET /events');
  await expectDescribed('GET /events/{id}', { id });
  await expectDescribed('GET /events/{id}/body', { id });
  for (const code of ['export default (request) => request;', 'export default ('])
    await expectDescribed('POST /transforms/test', { body: { code, eventId: id } });
  await gateway.client.destinations.update('shop', { paused: true });
  const { deliveries } = await expectDescribed('POST /events/{id}/replay', {
    id,
    body: { all: true },
    status: 202,
  });
  await expectDescribed('POST /deliveries/{id}/replay', { id: deliveries[0].id, status: 202 });
  await expectDescribed('POST /deliveries/{id}/cancel', { id: deliveries[0].id, status: 202 });
  await expectDescribed('POST /replays', { body: { endpoint: 'shop', dryRun: true } });
  const replay = await expectDescribed('POST /replays', { body: { endpoint: 'shop' }, status: 202 });
  await expectDescribed('GET /replays');
  await expectDescribed('GET /replays/{id}', { id: replay.id });
  await expectDescribed('DELETE /replays/{id}', { id: replay.id, status: 204 });
  for (const path of ['/cancellations', '/erasures']) {
    await expectDescribed(`POST ${path}`, { body: { endpoint: 'shop', dryRun: true } });
    const started = await expectDescribed(`POST ${path}`, { body: { q: 'in no event' }, status: 202 });
    await expectDescribed(`GET ${path}/{id}`, { id: started.id });
    await expectDescribed(`DELETE ${path}/{id}`, { id: started.id, status: 204 });
  }
  await expectDescribed('DELETE /events/{id}', { id, status: 204 });
  await expectDescribed('DELETE /endpoints/{path}', { id: 'shop', status: 202 });
  await expectDescribed('DELETE /destinations/{idOrName}', { id: 'shop', status: 204 });
});

it('describes those of keys, accounts and webhooks', async () => {
  const key = await expectDescribed('POST /api-keys', {
    body: { name: 'k', role: 'subscriber', account: 'acme' },
    status: 201,
  });
  await expectDescribed('GET /api-keys');
  await expectDescribed('DELETE /api-keys/{id}', { id: key.id, status: 204 });
  await expectDescribed('POST /accounts', { body: { name: 'other' }, status: 201 });
  await expectDescribed('GET /accounts');
  await expectDescribed('GET /accounts/{name}', { id: 'acme' });

  const settings = { enabled: true, url: (await gateway.receiver(echoing())).url, eventTypes: ['a.*'] };
  await expectDescribed('GET /accounts/{name}/webhook', { id: 'acme' });
  await expectDescribed('PUT /accounts/{name}/webhook', { id: 'acme', body: settings });
  await expectDescribed('PUT /accounts/{name}/webhook', { id: 'acme', body: { url: null } });
  await expectDescribed('PUT /destinations/{idOrName}', {
    id: 'webhook:acme',
    body: await gateway.client.destinations.get('webhook:acme'),
  });
  await expectDescribed('DELETE /accounts/{name}', { id: 'acme', status: 204 });

  for (const base of ['/webhook', '/api/external/v1/webhook']) {
    await expectDescribed(`PUT ${base}`, { body: await expectDescribed(`PUT ${base}`, { body: settings }) });
    await expectDescribed(`GET ${base}`);
    await gateway.eventOnce(
      'delivered',
      (await expectDescribed('POST /events', { body: { type: 'a.b', data: {} } })).id,
    );
    const { data } = await expectDescribed(`GET ${base}/deliveries`);
    await expectDescribed(`POST ${base}/deliveries/{id}/replay`, { id: data[0].id, status: 202 });
    await expectDescribed(`POST ${base}/test`, { status: 202 });
  }
});

it("describes those of the catalogue, portal links and an account's webhooks", async () => {
  const type = { id: 'a.b', body: { description: 'A.', schema: { type: 'object' }, example: {} } };
  await expectDescribed('PUT /event-types/{name}', {
    ...type,
    body: await expectDescribed('PUT /event-types/{name}', type),
  });
  await expectDescribed('GET /event-types');
  await expectDescribed('GET /event-types/{name}', { id: type.id });
  await expectDescribed('POST /accounts/{name}/portal-links', {
    id: 'other',
    body: { readOnly: true },
    status: 201,
  });
  await expectDescribed('DELETE /accounts/{name}/portal-links', { id: 'other', status: 204 });

  const { url } = await gateway.receiver(echoing());
  for (const [prefix, ...account] of [['/accounts/{name}', 'other'], ['/api/external/v1']]) {
    const call = (route: string, ids: string[] = [], body?: unknown, status?: number) =>
      expectDescribed(route.replace(' ', ` ${prefix}`), { id: [...account, ...ids], body, status });
    for (const route of ['GET /session', 'GET /event-types', 'GET /webhooks']) await call(route);
    const { id } = await call('POST /webhooks', [], { url, headers: { 'X-A': 'a' } }, 201);
    await call('PUT /webhooks/{id}', [id], await call('GET /webhooks/{id}', [id]));
    await call('POST /webhooks/{id}/test', [id], { type: type.id }, 202);
    const { data } = await call('GET /webhooks/{id}/deliveries', [id]);
    await call('GET /webhooks/{id}/backlog', [id]);
    await call('GET /deliveries/{id}/payload', [data[0].id]);
    await call('POST /deliveries/{id}/replay', [data[0].id], {}, 202);
    const replay = await call('POST /webhooks/{id}/replays', [id], { missed: true }, 202);
    await call('GET /webhooks/{id}/replays', [id]);
    await call('GET /webhooks/{id}/replays/{replayId}', [id, replay.id]);
    await call('GET /webhooks/{id}/replays/{replayId}/outcome', [id, replay.id]);
    await call('DELETE /webhooks/{id}/replays/{replayId}', [id, replay.id], undefined, 204);
    await call('DELETE /webhooks/{id}', [id], undefined, 204);
  }
  await expectDescribed('DELETE /event-types/{name}', { id: type.id, status: 204 });
});

it('gives every body an example that works as it is', async () => {
  const receiver = await gateway.receiver(echoing());
  let webhookId = '';
  let ids: Record<string, string> = {};
  const operationOf = new Map(operations().map(({ route, operation }) => [route, operation]));

  for (const route of Object.keys(OPERATIONS)) {
    const { requestBody, parameters = [], responses } = operationOf.get(route)!;
    if (!requestBody) continue;
    const [{ example }] = Object.values(requestBody.content!);
    expect(example, `${route} has an example`).toBeDefined();

    // The examples' app is at localhost:3000, which may be somebody else's here.
    const body = JSON.parse(JSON.stringify(example).replace('http://localhost:3000', receiver.url));
    const id = parameters.find((parameter) => parameter.in === 'path')?.example ?? ids[route.split('/')[1]!];
    const statuses = Object.keys(responses)
      .map(Number)
      .filter((status) => status < 300);
    // Of two statuses, the first is for a dry run or for what is new.
    const status = statuses.at(body.dryRun ? 0 : -1);
    const inPath = route.includes('/accounts/{name}') ? [id!] : [];
    if (route.includes('/webhooks/{id}')) inPath.push(webhookId);
    else if (/[^ ]\/deliveries\/\{id\}/.test(route))
      inPath.push(await webhookDelivery(receiver, route, webhookId));
    const answer = await expectDescribed(route, { id: inPath.length > 0 ? inPath : id, body, status });

    if (route.endsWith('/webhooks')) webhookId = answer.id;
    if (route === 'POST /w/{path}') {
      const { deliveries } = await gateway.eventOnce('delivered', answer.id);
      ids = { events: answer.id, deliveries: deliveries[0]!.id };
    }
  }
});

async function webhookDelivery(receiver: Receiver, route: string, webhookId: string) {
  const { client } = gateway;
  if (route.includes('/webhook/')) {
    await client.webhook.update({ enabled: true, url: receiver.url });
    return (await client.webhook.deliveries()).data[0]!.id;
  }
  const webhooks = route.includes('/accounts/') ? client.accounts.webhooksOf('example') : client.webhooks;
  return (await webhooks.deliveries(webhookId)).data[0]!.id;
}

it('describes no route that the tests above leave out', async () => {
  for (const route of ['GET /audit', 'GET /healthz', 'GET /readyz', 'GET /metrics', 'GET /listeners'])
    await expectDescribed(route);
  await expectDescribed('DELETE /listeners/{name}', { id: 'absent', status: 404 });
  expect(operations().flatMap(({ route }) => (called.has(route) ? [] : route))).toEqual([]);
});

it('names the schema of every request and answer', () => {
  const unnamed = operations().filter(({ operation }) =>
    [operation.requestBody, ...Object.values(operation.responses)].some(
      (part) => jsonIn(part) && !jsonIn(part)!.$ref,
    ),
  );
  expect(unnamed.map(({ route }) => route)).toEqual([]);
});

it('gives every route an id of its own, a summary and one tag, for the methods and classes of a generated client', () => {
  expect(
    operations()
      .map(({ route }) => route)
      .sort(),
  ).toEqual(Object.keys(OPERATIONS).sort());
  expect(new Set(operations().map(({ operation }) => operation.operationId)).size).toBe(operations().length);
  for (const { route, operation } of operations()) {
    expect(operation, route).toMatchObject({
      operationId: expect.stringMatching(/^[a-z]+([A-Z][a-z]+)+$/),
      summary: expect.any(String),
      tags: [expect.any(String)],
    });
  }
});

it('holds nothing that generators stumble over', () => {
  const text = JSON.stringify(document);
  const names = Object.keys(document.components.schemas);
  expect(names.filter((name) => !/^[A-Z][A-Za-z]+$/.test(name))).toEqual([]);
  const references = [...text.matchAll(/"\$ref":"(?:#\/components\/schemas\/)?(.*?)"/g)].map(
    ([, name]) => name!,
  );
  expect(references.filter((name) => !names.includes(name))).toEqual([]);
  expect(text.match(/"prefixItems"|"\$defs"|9007199254740991|"\*\/\*"/g)).toBeNull();

  // Go has no lookaround, and Python no Unicode classes.
  const patterns = [...text.matchAll(/"pattern":"(.*?[^\\])"/g)].map(([, pattern]) => pattern!);
  expect(patterns).not.toEqual([]);
  expect(patterns.filter((pattern) => /\(\?<?[=!]|\\[pP]\{/.test(pattern))).toEqual([]);
});
