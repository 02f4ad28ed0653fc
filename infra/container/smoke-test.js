// Sends a webhook through a running stack, to a receiver of its own, and removes what it made:
//   docker compose exec admin node container/smoke-test.js
import assert from 'node:assert/strict';
import { createHmac, randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { hostname } from 'node:os';
import { buffer } from 'node:stream/consumers';
import { parseArgs } from 'node:util';

const { values: options } = parseArgs({
  options: {
    ingest: { type: 'string', default: 'http://webhook-it-ingest:4505' },
    // Where the worker can reach this process.
    host: { type: 'string', default: hostname() },
  },
});
const { WI_URL, WI_API_KEY, WI_API_KEY_FILE } = process.env;
const adminKey = WI_API_KEY || readFileSync(WI_API_KEY_FILE, 'utf8').trim();

async function call(url, request) {
  const response = await fetch(url, request);
  const text = await response.text();
  assert.ok(response.ok, `${request.method} ${url} answered ${response.status}: ${text}`);
  return text && JSON.parse(text);
}

const admin = (method, path, body) =>
  call(WI_URL + path, { method, headers: { 'x-api-key': adminKey }, body: JSON.stringify(body) });

// By address: a container has one on each of its networks, and its name may stand for either.
const { address } = await lookup(options.host, { family: 4 });
const receiver = createServer().listen(0, address);
await once(receiver, 'listening');
const name = `smoke-test-${randomBytes(4).toString('hex')}`;
const url = `http://${address}:${receiver.address().port}/hooks`;
const { secret } = await admin('POST', '/destinations', { name, url });
await admin('POST', '/endpoints', { endpointPrefix: name, resourcePath: name });

try {
  const body = randomBytes(10_000);
  const [[request, response], { id }] = await Promise.all([
    once(receiver, 'request', { signal: AbortSignal.timeout(30_000) }),
    call(`${options.ingest}/w/${name}/refunds?attempt=2`, { method: 'POST', body }),
  ]);
  assert.deepEqual(await buffer(request), body);
  response.writeHead(200, { connection: 'close' }).end();

  const signature = createHmac('sha256', secret).update(`${request.headers['x-mp-timestamp']}.`).update(body);
  assert.equal(request.url, '/hooks/refunds?attempt=2');
  assert.equal(request.headers['x-mp-event-id'], id);
  assert.equal(request.headers['x-mp-signature'], `v1=${signature.digest('hex')}`);
  console.log(`${id} was delivered intact and signed`);
} finally {
  receiver.close();
  await admin('DELETE', `/endpoints/${name}`);
  await admin('DELETE', `/destinations/${name}`);
}
