import { SecretBox } from '@webhook-it/core/platform/encryption';
import pg from 'pg';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { AppProcess, type Env, Gateway, SECRET_KEY as OLD_KEY, until } from '../support/index.js';
import { Laptop } from '../support/laptop.js';

const NEW_KEY = 'the-new-secret-key-0123456789abcdef';
const BOTH = { WI_SECRET_KEY: NEW_KEY, WI_SECRET_KEY_PREVIOUS: OLD_KEY };
const HISTORY = 1200;

/** Every other column of bytes must be named `sealed_…`, which is how `wi rekey` finds it. */
const NOT_ENCRYPTED = /_hash$|^events\.(body|headers)$|^attempts\.response_body$|_key_check$/;

let gateway: Gateway;
let laptop: Laptop;

beforeAll(async () => {
  gateway = await Gateway.start({ queue: 'postgres' });
  laptop = new Laptop({ WI_DATABASE_URL: gateway.env.WI_DATABASE_URL, ...BOTH });
});
afterAll(() => Promise.all([gateway?.stop(), laptop?.dispose()]));

async function columnsOfBytes(): Promise<string[]> {
  const rows = await gateway.sql(
    `SELECT table_name || '.' || column_name AS name FROM information_schema.columns
     WHERE table_schema = current_schema() AND udt_name IN ('bytea', '_bytea') ORDER BY 1`,
  );
  return rows.map(({ name }) => name);
}

/** How many values the key opens, in each column that has any. */
async function openedBy(key: string) {
  const box = new SecretBox(key);
  const counts: Record<string, number> = {};
  for (const column of await columnsOfBytes()) {
    const rows = await gateway.sql(
      `SELECT ${column} AS value FROM ${column.split('.')[0]} WHERE ${column} IS NOT NULL`,
    );
    const count = rows.filter(({ value }) => box.opens(value)).length;
    if (count > 0) counts[column] = count;
  }
  return counts;
}

/** Starts a process with these keys, and only then stops the one that it replaces. */
async function replace(app: AppProcess, keys: Env, isInUse = () => false) {
  const next = await AppProcess.create(app.name, { ...gateway.env, ...keys });
  gateway.apps.push(next);
  await next.start();
  gateway.apps.splice(gateway.apps.indexOf(app), 1);
  await until('its last request', () => !isInUse()).finally(() => app.stop());
}

it('leaves no column of bytes unaccounted for', async () => {
  const others = (await columnsOfBytes()).filter((name) => !name.includes('.sealed_'));
  expect(others.filter((name) => !NOT_ENCRYPTED.test(name))).toEqual([]);
});

it(
  'rotates the key under traffic, through a rolling restart and a killed wi rekey',
  { timeout: 240_000 },
  async () => {
    const { client } = gateway;
    const { name, receiver } = await gateway.route({
      headers: { 'x-added': 'by the destination' },
      tls: { insecure: true },
      endpoint: { provider: { name: 'gitlab', secret: 'the gitlab token' } },
    });
    await client.destinations.update(name, { secret: 'a secret that replaces the first' });
    const post = (ingest = gateway.ingest) =>
      gateway.post(name, '{}', { 'x-gitlab-token': 'the gitlab token' }, ingest);
    const first: string = (await post()).body.id;
    await gateway.eventOnce('delivered', first);
    // As a transformation leaves them. The table's key has two columns, and a batch ends within one delivery.
    await gateway.sql(
      `INSERT INTO attempts (delivery_id, number, started_at, duration_ms, sealed_body)
       SELECT delivery_id, later, started_at, 0, $1 FROM attempts, generate_series(2, 601) AS later`,
      [new SecretBox(OLD_KEY).seal('c2VudA==')],
    );
    await gateway.sql(
      `INSERT INTO events SELECT (json_populate_record(event, json_build_object('id', gen_random_uuid()))).*
     FROM events AS event, generate_series(1, ${HISTORY})`,
    );

    const answers: Awaited<ReturnType<typeof post>>[] = [];
    let inUse: AppProcess | undefined;
    const traffic = { isOn: true };
    const sending = (async () => {
      while (traffic.isOn) {
        answers.push(await post((inUse = gateway.ingest)));
        await new Promise((resolve) => setTimeout(resolve, 100));
      }
    })();

    try {
      // The old worker must still open what the new ingest and admin store.
      const { ingest, admin, worker } = gateway;
      await Promise.all([replace(ingest, BOTH, () => inUse === ingest), replace(admin, BOTH)]);
      await gateway.client.destinations.update(name, { headers: { 'x-later': 'too' } });
      await gateway.eventOnce('delivered', (await post()).body.id);
      const early = await laptop.run('rekey');
      expect([early.code, early.stderr]).toEqual([
        1,
        expect.stringContaining('restart every app with both keys'),
      ]);
      expect(await openedBy(NEW_KEY)).toEqual({});
      await replace(worker, BOTH);
      await killHalfWay();

      const alone = await AppProcess.create('worker', { ...gateway.env, WI_SECRET_KEY: NEW_KEY });
      await expect(alone.start().finally(() => alone.stop())).rejects.toThrow(
        /unfinished; set WI_SECRET_KEY_PREVIOUS/,
      );
      await gateway.client.destinations.create({ name: 'made-meanwhile', url: receiver.url });
      expect(await laptop.wi('rekey')).toMatch(/events: [1-9]\d* encrypted afresh\ndone/);
      const count = answers.length;
      await until('more traffic', () => answers.length > count + 1);
    } finally {
      traffic.isOn = false;
      await sending;
    }

    expect(answers.filter(({ status }) => status !== 200)).toEqual([]);
    const arrived = () => new Set(receiver.requests.map(({ headers }) => headers['x-mp-event-id']));
    await until('every event', () => answers.every(({ body }) => arrived().has(body.id)));
    expect(await openedBy(OLD_KEY)).toEqual({});
    expect(Object.keys(await openedBy(NEW_KEY))).toEqual(
      expect.arrayContaining([
        ...['headers', 'previous_secret', 'secret', 'settings', 'url'].map(
          (field) => `destinations.sealed_${field}`,
        ),
        'attempts.sealed_body',
        'endpoints.sealed_provider',
        'events.sealed_credentials',
      ]),
    );

    expect((await gateway.client.audit.list({ object: 'secret-key' })).data).toMatchObject([
      { action: 'rotate-secret', actor: { name: 'wi rekey' } },
    ]);

    await gateway.worker.stop();
    await replace(gateway.worker, { WI_SECRET_KEY: NEW_KEY });
    receiver.requests.length = 0;
    await gateway.api('POST', `/events/${first}/replay`, {});
    const replayed = await until('the replay', () =>
      receiver.requests.find(({ headers }) => headers['x-mp-event-id'] === first),
    );
    expect(replayed!.headers).toMatchObject({
      'x-gitlab-token': 'the gitlab token',
      'x-added': 'by the destination',
    });
  },
);

/** A lock on the last event holds `wi rekey` up after its first batches. */
async function killHalfWay() {
  const blocker = new pg.Client(gateway.env.WI_DATABASE_URL);
  await blocker.connect();
  try {
    await blocker.query('BEGIN; SELECT FROM events ORDER BY id DESC LIMIT 1 FOR UPDATE');
    const run = laptop.start('rekey');
    await run.line('endpoints: 1 encrypted afresh');
    await until(
      'a batch of events',
      async () => (await openedBy(OLD_KEY))['events.sealed_credentials']! < HISTORY,
    );
    await run.stop('SIGKILL');
    // Its last statement may still be waiting for the lock, and would finish the work.
    const session = `SELECT FROM pg_stat_activity
                     WHERE datname = current_database() AND query LIKE 'UPDATE events SET sealed_credentials%'`;
    await until('its session to end', async () => (await gateway.sql(session)).length === 0);
  } finally {
    await blocker.end();
  }
}
