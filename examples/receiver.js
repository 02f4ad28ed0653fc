// A receiver that checks the gateway's signature, with nothing but Node:
//
//   WEBHOOK_SECRET=$(wi secret acme-api-stripe) node examples/receiver.js
import { createHmac, timingSafeEqual } from 'node:crypto';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

const { WEBHOOK_SECRET: secret, PORT: port = 3000 } = process.env;
const TOLERANCE_SECONDS = 300;

if (!secret) {
  console.error("Set WEBHOOK_SECRET to what 'wi secret acme-api-stripe' prints.");
  process.exit(1);
}

function isFromGateway(headers, body) {
  // Every attempt is signed afresh, so an old timestamp means that someone is replaying a captured request.
  const timestamp = headers['x-mp-timestamp'];
  if (!(Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS)) return false;

  // Over the bytes as they came: parsing the body first would change them.
  const digest = createHmac('sha256', secret).update(`${timestamp}.`).update(body).digest('hex');
  const expected = Buffer.from(`v1=${digest}`);

  // The second header is there for 24 hours after the secret is rotated.
  return [headers['x-mp-signature'], headers['x-mp-signature-previous']]
    .map((signature) => Buffer.from(signature ?? ''))
    .some((given) => given.length === expected.length && timingSafeEqual(given, expected));
}

const server = createServer(async (request, response) => {
  const { method, url, headers } = request;
  const body = await buffer(request).catch(() => undefined);
  if (!body || !isFromGateway(headers, body)) {
    console.log(`refused ${method} ${url}: wrong signature`);
    return response.writeHead(401).end('wrong signature');
  }

  // Delivery is at least once. A real handler skips an event id that it has already dealt with.
  console.log(`verified ${method} ${url} ${headers['x-mp-event-id']} (${body.length} bytes)`);
  response.end('ok');
});

server.listen(port, 'localhost', () => console.log(`listening on http://localhost:${server.address().port}`));
