import { hash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { type AppProcess, Gateway, rawRequest, until } from '../support/index.js';

const LIMIT = 26_214_400;

let gateway: Gateway;
beforeAll(
  async () => void (gateway = await Gateway.start({ apps: ['ingest', 'worker', 'worker', 'admin'] })),
);
afterAll(() => gateway.stop());

const times = <Result>(count: number, make: (index: number) => Result) =>
  Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const peakMegabytes = ({ process }: AppProcess) =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${process!.pid}/status`, 'utf8'))![1]) / 1000;

/** Always on a new connection: one that is kept alive can outlive the port. */
const askHealth = ({ url }: AppProcess) =>
  rawRequest(url, { method: 'GET', path: '/healthz', headers: ['Connection', 'close'] });

/** Sends the head and the start of a body, and then waits. */
async function unfinishedUpload(path: string, declaredBytes: number, start: string | Buffer) {
  const socket = connect(gateway.ingest.port, '127.0.0.1').on('error', () => undefined);
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  socket.write(
    `POST /w/${path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nContent-Length: ${declaredBytes}\r\n\r\n`,
  );
  await new Promise((written) => socket.write(start, written));
  return socket;
}

it('delivers to a healthy destination while another hangs with a backlog', async () => {
  const [hanging, healthy] = [
    await gateway.route({ respond: () => undefined, timeoutSeconds: 600 }),
    await gateway.route(),
  ];
  for (let batch = 0; batch < 10; batch++) await times(50, () => hanging.send());
  await hanging.receiver.received(32);

  for (const id of await times(10, () => healthy.send())) await gateway.eventOnce('delivered', id);
  expect(hanging.receiver.requests).toHaveLength(32);
  await gateway.client.destinations.remove(hanging.name);
  await hanging.receiver.close();
});

it('sends each event once, over two workers, though an attempt outlasts a lease', async () => {
  let open!: (status: number) => void;
  const gate = new Promise<number>((resolve) => (open = resolve));
  const { send, receiver, destination } = await gateway.route({
    maxConcurrency: 4,
    timeoutSeconds: 120,
    respond: () => gate,
  });
  const ids = await times(30, () => send());
  await receiver.received(4);

  const [{ ends }] = await gateway.sql(
    'SELECT lease_expires_at::text AS ends FROM destination_states WHERE destination_id = $1',
    [destination.id.slice(4)],
  );
  await until(
    'the first lease to have run out',
    async () => (await gateway.sql(`SELECT now() > $1::timestamptz + '2 s' AS past`, [ends]))[0].past,
  );
  open(200);
  for (const id of ids) await gateway.eventOnce('delivered', id);
  expect(receiver.requests).toHaveLength(30);
});

it('stays under 600 MB with 64 senders of the largest body, and delivers each that it accepts', async () => {
  const body = randomBytes(LIMIT);
  const hashes: string[] = [];
  const { name, receiver } = await gateway.route({
    respond(request) {
      hashes.push(hash('sha256', request.body));
      receiver.requests.length = 0;
      return 200;
    },
  });

  const answers = await times(64, () =>
    rawRequest(gateway.ingest.url, { path: `/w/${name}`, body }).catch(() => undefined),
  );
  const accepted = answers.filter((answer) => answer?.status === 200);
  const refused = answers.filter((answer) => answer && answer.status !== 200);
  expect(accepted.length).toBeGreaterThan(0);
  expect(refused.filter((answer) => answer!.status !== 503 || !/retry-after/i.test(answer!.head))).toEqual(
    [],
  );

  for (const answer of accepted) await gateway.eventOnce('delivered', answer!.json().id);
  expect(new Set(hashes)).toEqual(new Set([hash('sha256', body)]));
  for (const app of gateway.apps) expect(peakMegabytes(app), app.name).toBeLessThan(600);
});

it('lets no crowd of slow senders use up the room that others need, and times them out', async () => {
  const { name, send } = await gateway.route();
  const nearlyAll = Buffer.alloc(LIMIT - 1);
  const part = Buffer.alloc(200_000);
  for (let count = 0; count < 3; count++) await unfinishedUpload(name, LIMIT, nearlyAll);
  for (let batch = 0; batch < 10; batch++) await times(100, () => unfinishedUpload(name, LIMIT, part));
  const stalled = await unfinishedUpload(name, 10, 'half');

  await gateway.eventOnce('delivered', await send(randomBytes(100_000)));
  expect(String((await once(stalled, 'data'))[0])).toMatch(/^HTTP\/1.1 408/);
  expect(peakMegabytes(gateway.ingest)).toBeLessThan(600);
});

it('finishes an upload and an attempt that are under way at SIGTERM, and repeats neither', async () => {
  const { name, send, receiver } = await gateway.route();
  let answer!: () => void;
  receiver.respond = (_, response) => void (answer = () => response.end());
  const inFlight = await send();
  await receiver.next();
  receiver.respond = () => 200;
  const upload = await unfinishedUpload(name, 10, 'first');
  // Connections are accepted in turn, so an answer on a new one shows that the upload's was.
  await askHealth(gateway.ingest);

  const apps = gateway.apps.filter((app) => app.name !== 'admin');
  const stopped = Promise.all(apps.map((app) => app.stop()));
  for (const app of apps)
    await until('its port to close', () =>
      askHealth(app).then(
        () => false,
        () => true,
      ),
    );
  upload.write('-last');
  answer();
  const uploaded = /evt_[\w-]+/.exec(await text(upload))![0];
  await stopped;
  expect(apps.map((app) => app.process!.exitCode)).toEqual([0, 0, 0]);
  expect((await gateway.client.events.get(inFlight)).status).toBe('delivered');

  await gateway.worker.start();
  await gateway.eventOnce('delivered', uploaded);
  expect(receiver.requests.map(({ body }) => body.toString())).toEqual(['{}', 'first-last']);
});
