import { setTimeout as sleep } from 'node:timers/promises';
import { GATEWAY, recordAudit } from '@webhook-it/core/audit';
import type { Sql } from '@webhook-it/core/platform/database';
import type { SecretBox } from '@webhook-it/core/platform/encryption';
import { causeOf } from '@webhook-it/core/platform/logging';
import { eventWriters } from '@webhook-it/core/store';
import pg from 'pg';
import { type SecretKey, StartupError } from '../settings/index.js';
import { connectionConfig, openSession } from './connections.js';
import { holdersOfOtherKeys } from './key-holders.js';
import type { Progress } from './migrate.js';
import { prepareDatabase } from './prepare-database.js';
import { resealTable, type SealedTable, sealedTables } from './reseal-table.js';

/** It gives way before PostgreSQL would look for a deadlock, and so never makes an app's statement fail. */
const SESSION = `SET statement_timeout = 0; SET lock_timeout = '250ms'`;
/** Longer than ingest holds an ordinary event between encrypting and committing it. */
const SETTLE_MS = 3000;
const WRITERS_POLL_MS = 100;
const PROGRESS_EVERY_MS = 5000;
/** It talks to the database directly, so there is no key to name. */
const REKEY = { ...GATEWAY, name: 'wi rekey' };

/**
 * Moves everything from the previous secret key to the current one while the apps run. Each step is one statement,
 * and the apps open values under either key, so it may be killed at any point and run again.
 */
export async function rekeyDatabase(url: string, keys: SecretKey, tell: Progress): Promise<void> {
  const box = await prepareDatabase(url, keys, tell);
  const client = new pg.Client(connectionConfig(url));
  // The next query fails with the cause; unheard, this would end the process.
  client.on('error', () => undefined);
  try {
    await client.connect();
    const check = await switchKey(client, box);
    tell('new secrets are encrypted with WI_SECRET_KEY');
    await openSession(SESSION)(client);
    await waitForWritesUnderWay(client);
    for (const table of await sealedTables(client)) await reseal(client, table, box, tell);
    await client.query('SET lock_timeout = 0');
    await client.query('UPDATE configuration SET previous_key_check = NULL WHERE secret_key_check = $1', [
      check,
    ]);
  } catch (error) {
    if (error instanceof StartupError) throw error;
    throw new StartupError(`the rotation stopped: ${causeOf(error)}. Nothing is lost; run 'wi rekey' again`);
  } finally {
    await client.end();
  }
}

/** The new version makes every app read the check again before it stores anything. Answers with the check. */
async function switchKey(client: pg.Client, box: SecretBox): Promise<Buffer> {
  const others = await holdersOfOtherKeys(client, box);
  if (others.length > 0)
    throw new StartupError(
      `an app with another WI_SECRET_KEY is still connected, from ${others.join(', ')}; restart every app with both keys first`,
    );

  const readCheck = async (): Promise<Buffer> =>
    (await client.query<{ sealed: Buffer }>('SELECT secret_key_check AS sealed FROM configuration')).rows[0]!
      .sealed;
  const old = await readCheck();
  await client.query('BEGIN');
  const { rowCount } = await client.query(
    `UPDATE configuration SET previous_key_check = secret_key_check, secret_key_check = $1, version = version + 1
     WHERE secret_key_check = $2 AND secret_key_check <> $1`,
    [box.reseal(old), old],
  );
  if (rowCount) await recordAudit(sqlOf(client), { action: 'rotate-secret', object: 'secret-key' }, REKEY);
  await client.query('COMMIT');
  return readCheck();
}

const sqlOf = (client: pg.Client): Pick<Sql, 'rows'> => ({
  rows: async (text, values = []) => (await client.query(text as string, [...values])).rows,
});

async function waitForWritesUnderWay(client: pg.Client): Promise<void> {
  const sql = sqlOf(client);
  await sleep(SETTLE_MS);
  const earlier = new Set(await eventWriters(sql));
  while ((await eventWriters(sql)).some((writer) => earlier.has(writer))) await sleep(WRITERS_POLL_MS);
}

async function reseal(client: pg.Client, table: SealedTable, box: SecretBox, tell: Progress): Promise<void> {
  let count = 0;
  let toldAtMs = performance.now();
  for await (const written of resealTable(client, table, box)) {
    count += written;
    if (performance.now() - toldAtMs < PROGRESS_EVERY_MS) continue;
    tell(`${table.name}: ${count} so far`);
    toldAtMs = performance.now();
  }
  tell(`${table.name}: ${count} encrypted afresh`);
}
