import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import type { OutboxStatus } from '@webhook-it/contracts';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Gateway as Client, PublishBatchError } from '../../apps/sdk/src/main.js';
import {
  ADMIN_KEY,
  AppProcess,
  createDatabase,
  Gateway,
  readAnswer,
  runSql,
  until,
} from '../support/index.js';
import { Laptop } from '../support/laptop.js';
import { PgBouncer } from '../support/pgbouncer.js';
import { publish } from '../support/subscriber.js';

const MAX_BODY_BYTES = 3_000_000;
const ODD_DATA = '{ "n" : 12345678901234567890, "n":1.50e0,"é":"\\u00e9\\u0000\\ud800" }';

let gateway: Gateway;
let appUrl: string;
let pooler: PgBouncer;

beforeAll(async () => {
  appUrl = await createDatabase();
  // As many apps have it.
  pooler = await PgBouncer.start('transaction');
  gateway = await Gateway.start({
    env: { WI_OUTBOX_URL: pooler.urlFor(appUrl), WI_MAX_BODY_BYTES: String(MAX_BODY_BYTES) },
  });
});

afterAll(async () => {
  await gateway.stop();
  await pooler.stop();
});

async function newAccount() {
  const { name: account } = await gateway.client.accounts.create(randomUUID());
  const receiver = await gateway.receiver();
  await gateway.client.destinations.create({ name: account, account, url: receiver.url, ordered: true });
  const storedCount = async () =>
    (await gateway.sql('SELECT FROM events WHERE account = $1', [account])).length;
  const dataOf = async (count: number) =>
    (await receiver.received(count)).map(({ body }) => /"data":(.*)\}$/s.exec(body.toString())![1]);
  return { account, receiver, storedCount, dataOf };
}

async function postBatch(events: object[] | string, headers: Record<string, string> = {}) {
  const body = typeof events === 'string' ? events : JSON.stringify({ events });
  const request = { method: 'POST', headers: { 'x-api-key': ADMIN_KEY, ...headers }, body };
  return readAnswer(await fetch(`${gateway.ingest.url}/events/batch`, request));
}

describe('a batch', () => {
  it('is delivered in its order, under the ids of the answer, with the very bytes of its data', async () => {
    const { account, receiver, dataOf } = await newAccount();
    // The long one makes a thread read the body.
    const data = [ODD_DATA, 'null', `"${'é'.repeat(50_000)}"`, '[ ]'];
    const items = data.map((text) => `{"data": ${text} ,"type":"a.b","account":"${account}"}`);
    const { body } = await postBatch(`\ufeff { "events" : [ ${items.join(' ,\n')} ] }`);

    expect(await dataOf(4)).toEqual(data);
    expect({ ids: receiver.requests.map(({ headers }) => headers['x-mp-event-id']) }).toEqual(body);
  });

  it('stores nothing, and takes no key, if one item is bad', async () => {
    const { account, storedCount } = await newAccount();
    const good = { type: 'a.b', data: 1, account, idempotencyKey: 'first' };
    const refusals: [unknown, number, string][] = [
      [7, 400, 'must be a JSON object'],
      [{ type: 'a.b' }, 400, 'data is required'],
      [{ type: 'webhook.test', data: 1 }, 400, 'type: may not start'],
      [{ type: 'a.b', data: 1, acount: account }, 400, 'unknown field "acount"'],
      [{ ...good, idempotencyKey: '' }, 400, 'idempotencyKey: may not be empty'],
      [{ ...good, account: 'absent' }, 404, "account 'absent' does not exist"],
      [{ ...good, data: 2 }, 409, 'this idempotencyKey was used'],
    ];
    for (const [item, status, message] of refusals) {
      expect(await postBatch([good, item as object, good])).toMatchObject({
        status,
        body: { error: expect.stringContaining(`events[1]: ${message}`) },
      });
    }
    expect(await storedCount()).toBe(0);
    expect((await postBatch([{ ...good, data: 3 }])).status).toBe(200);
  });

  it('holds from 1 to 1,000 events, and is for publishers', async () => {
    const event = { type: 'a.b', data: 1 };
    expect(new Set((await postBatch(Array(1000).fill(event))).body.ids).size).toBe(1000);
    for (const body of [Array(1001).fill(event), [], '[]', '{}', '{"events":{}}', '{"events":[{]}'])
      expect((await postBatch(body)).status).toBe(400);
    expect((await postBatch([event], { 'idempotency-key': 'whole' })).status).toBe(400);
    expect((await postBatch([event], { 'x-api-key': await gateway.keyFor('viewer') })).status).toBe(403);
    expect((await postBatch([event], { 'x-api-key': await gateway.keyFor('publisher') })).status).toBe(200);
  });

  it('is refused at the item that takes it past 50,000 deliveries', async () => {
    const { account, receiver, storedCount } = await newAccount();
    for (let index = 0; index < 50; index++)
      await gateway.client.destinations.create({ name: `${account}-${index}`, account, url: receiver.url });
    expect(await postBatch(Array(1000).fill({ type: 'a.b', data: 1, account }))).toMatchObject({
      status: 413,
      body: { error: expect.stringContaining('events[980]: takes the batch past 50000 deliveries') },
    });
    expect(await storedCount()).toBe(0);
  });

  it('shares its keys with single calls, with itself, and with batches sent at the same time', async () => {
    const { account, storedCount } = await newAccount();
    const event = { type: 'a.b', data: 1, account };
    const single = await publish(gateway, event, { 'idempotency-key': 'a' });
    const events = ['a', 'b', 'c', 'b'].map((idempotencyKey) => ({ ...event, idempotencyKey }));
    const [one, other] = await Promise.all([postBatch(events), postBatch(events.toReversed())]);

    expect(one.body.ids).toEqual([single.body.id, one.body.ids[3], expect.any(String), one.body.ids[1]]);
    expect(other.body.ids.toReversed()).toEqual(one.body.ids);
    expect(await storedCount()).toBe(3);
  });

  it("is published by the client, whose error keeps each event's key", async () => {
    const { account, dataOf } = await newAccount();
    const client = new Client({ url: gateway.admin.url, apiKey: ADMIN_KEY });
    const events = [
      { type: 'a.b', data: 2n ** 64n, account },
      { type: 'a b', data: 2 },
    ];
    const error: PublishBatchError = await client.publishBatch(events).catch((refusal) => refusal);
    expect(error).toBeInstanceOf(PublishBatchError);
    expect(error).toMatchObject({ status: 400, message: expect.stringContaining('events[1]: type') });

    const first = await client.publishBatch(error.events.slice(0, 1));
    expect(await client.publishBatch(error.events.slice(0, 1))).toEqual(first);
    expect(await dataOf(1)).toEqual(['18446744073709551616']);
  });
});

describe('the outbox', () => {
  const INSERT = 'INSERT INTO webhook_it_outbox (type, account, data) VALUES ($1, $2, $3) RETURNING id';
  const inApp = (text: string, values?: unknown[]) => runSql(appUrl, text, values);
  const untilPublished = () =>
    until(
      'no row to wait',
      async () => (await inApp('SELECT FROM webhook_it_outbox WHERE error IS NULL')).length === 0,
    );
  const metric = async (name: string) => {
    const answer = await fetch(`${gateway.worker.url}/metrics`, { headers: { 'x-api-key': ADMIN_KEY } });
    return Number(new RegExp(`^${name} (.*)`, 'm').exec(await answer.text())![1]);
  };

  const untilStatusHas = (what: string, check: (outbox: OutboxStatus) => unknown) =>
    until(`the status to have ${what}`, async () =>
      (await gateway.client.gateway.status()).outboxes.some(check),
    );

  beforeAll(async () => {
    await untilStatusHas('the missing table', ({ problem }) => problem?.includes("'wi outbox sql'"));
    await until('advice on the missing table', () =>
      gateway.worker.output.includes("create it with 'wi outbox sql'"),
    );
    await until('the metric to say so', async () => (await metric('wi_outbox_up')) === 0);
    await inApp(execFileSync(process.execPath, ['bin/wi.js', 'outbox', 'sql'], { encoding: 'utf8' }));
  });

  it('publishes what is committed, in order, and waits for no open transaction', async () => {
    const { account, dataOf, storedCount } = await newAccount();
    const slow = new pg.Client(appUrl);
    await slow.connect();
    onTestFinished(() => slow.end());
    await slow.query('BEGIN');
    await slow.query(INSERT, ['a.b', account, '"rolled back"']);
    await slow.query('ROLLBACK; BEGIN');
    await slow.query(INSERT, ['a.b', account, '"slow"']);

    const data = [ODD_DATA, ...Array.from({ length: 30 }, (_, index) => String(index))];
    await inApp(
      `INSERT INTO webhook_it_outbox (type, account, data) SELECT 'a.b', $1, unnest($2::text[])::json`,
      [account, data],
    );
    await dataOf(data.length);
    await slow.query('COMMIT');
    expect(await dataOf(data.length + 1)).toEqual([...data, '"slow"']);
    await untilPublished();
    expect(await storedCount()).toBe(data.length + 1);
    await expect.poll(() => gateway.sql('SELECT FROM outbox_receipts')).toEqual([]);
  });

  it('keeps a bad row with its error, goes on with the rest, and tries again once the error is cleared', async () => {
    const { account, dataOf } = await newAccount();
    const text = (bytes: number) => JSON.stringify('x'.repeat(bytes - 2));
    await inApp(
      `INSERT INTO webhook_it_outbox (type, account, data)
       VALUES ('a b', $1, '1'), ('a.b', 'later', '2'), ('a.b', $1, $2), ('a.b', $1, $3), ('a.b', $1, '5')`,
      [account, text(MAX_BODY_BYTES + 1), text(MAX_BODY_BYTES)],
    );
    expect((await dataOf(2)).map((data) => data!.length)).toEqual([MAX_BODY_BYTES, 1]);
    await untilPublished();
    expect(await inApp('SELECT error FROM webhook_it_outbox ORDER BY position')).toEqual([
      { error: expect.stringMatching(/^type: /) },
      { error: "account 'later' does not exist" },
      { error: 'data is larger than WI_MAX_BODY_BYTES' },
    ]);
    await expect.poll(() => metric('wi_outbox_failed_rows')).toBe(3);
    await untilStatusHas('the failed rows', ({ failedRows, problem }) => failedRows === 3 && !problem);
    const laptop = new Laptop({ WI_URL: gateway.admin.url, WI_API_KEY: ADMIN_KEY });
    onTestFinished(() => laptop.dispose());
    expect(await laptop.wi('status')).toMatch(
      /outbox +in \w+, needs attention\n.*3 rows cannot be published. The first: type: .*SET error = NULL/s,
    );

    const { open } = await until('its alert', async () => {
      const status = await gateway.client.alerts.status();
      return status.openCount > 0 && status;
    });
    expect(open).toMatchObject([
      { type: 'webhook.outbox_rows_failed', outbox: expect.any(String), command: 'wi status' },
    ]);

    await gateway.client.accounts.create('later');
    await inApp(`UPDATE webhook_it_outbox SET error = NULL WHERE account = 'later'`);
    await untilPublished();
    expect(await gateway.sql(`SELECT FROM events WHERE account = 'later'`)).toHaveLength(1);
  });

  it('takes an id that comes back for a repeat, unless its content differs', async () => {
    const { account, storedCount } = await newAccount();
    const id = randomUUID();
    for (const data of ['1', '1', '2']) {
      await inApp(`INSERT INTO webhook_it_outbox (id, type, account, data) VALUES ($1, 'a.b', $2, $3)`, [
        id,
        account,
        data,
      ]);
      await untilPublished();
    }
    expect(await storedCount()).toBe(1);
    expect(await inApp('SELECT error FROM webhook_it_outbox WHERE id = $1', [id])).toEqual([
      { error: expect.stringContaining('this id was used') },
    ]);
  });

  it.each([
    ['fails', `RAISE 'no deletes today'`, 'no deletes today'],
    ['does nothing', 'RETURN NULL', 'keeps published rows from being deleted'],
  ])(
    'publishes a row once though its deletion %s until its key and its event are gone',
    async (_, body, logged) => {
      const { account, storedCount, dataOf } = await newAccount();
      await inApp(`
      CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; END $$;
      CREATE TRIGGER keep BEFORE DELETE ON webhook_it_outbox FOR EACH ROW EXECUTE FUNCTION keep()`);
      await inApp(INSERT, ['a.b', account, '1']);
      await dataOf(1);
      await until('the warning', () => gateway.worker.output.includes(logged));
      await expect.poll(() => metric('wi_outbox_lag_seconds')).toBeGreaterThan(0);

      // What days of retention would do.
      await gateway.sql('DELETE FROM event_keys');
      await gateway.sql('DELETE FROM events WHERE account = $1', [account]);
      await inApp('DROP FUNCTION keep CASCADE');
      await untilPublished();
      expect(await storedCount()).toBe(0);
      await expect.poll(() => metric('wi_outbox_lag_seconds')).toBe(0);
    },
  );

  it("stops a worker's start for a database that does not exist, without the password", async () => {
    const WI_OUTBOX_URL = `${appUrl.replace('postgres@', 'postgres:MARK1@')}_misspelt`;
    const worker = await AppProcess.create('worker', { ...gateway.env, WI_OUTBOX_URL });
    onTestFinished(() => worker.stop('SIGKILL'));
    await expect(worker.start()).rejects.toThrow(
      /^cannot connect to the database in WI_OUTBOX_URL: database "\w+" does not exist; create the database, or correct its name$/,
    );
    expect(worker.output).not.toContain('MARK1');
  });
});
