import { setTimeout as sleep } from 'node:timers/promises';
import { sqlStateOf } from '@webhook-it/core/platform/database';
import type { SecretBox } from '@webhook-it/core/platform/encryption';
import type pg from 'pg';
import { StartupError } from '../settings/index.js';
import { OWN_RELATIONS } from './revoke-default-grants.js';

const ROWS_PER_BATCH = 500;
const LOCK_NOT_AVAILABLE = '55P03';
const LOCK_RETRY_MS = 100;

export interface SealedTable {
  name: string;
  /** The columns of its primary key, and their types. */
  key: string[];
  keyTypes: string[];
  columns: string[];
}

type Values = (Buffer | null)[];
type Key = (string | number)[];
/** The parts of a key, and then values. */
type Row = (Key[number] | Values[number])[];

/** Whatever is encrypted is in a column named `sealed_…`, so a new one is found with no list to keep. Events come last. */
export async function sealedTables(client: pg.Client): Promise<SealedTable[]> {
  const { rows } = await client.query<SealedTable>(
    `SELECT name, key, "keyTypes", columns FROM unnest($1::text[]) AS name,
       LATERAL (SELECT array_agg(attname::text) AS columns FROM pg_attribute
                WHERE attrelid = to_regclass(name) AND starts_with(attname, 'sealed_')) AS sealed,
       LATERAL (SELECT array_agg(attname::text ORDER BY place) AS key,
                       array_agg(format_type(atttypid, NULL) ORDER BY place) AS "keyTypes"
                FROM pg_index, unnest(indkey::smallint[]) WITH ORDINALITY AS part (number, place), pg_attribute
                WHERE indrelid = to_regclass(name) AND indisprimary AND attrelid = indrelid AND attnum = number) AS parts
     WHERE columns IS NOT NULL ORDER BY name = 'events', name`,
    [OWN_RELATIONS],
  );
  const keyless = rows.find(({ key }) => !key);
  if (keyless) throw new Error(`${keyless.name} has encrypted columns, and needs a primary key`);
  return rows;
}

/** Encrypts a table's values with the box's new key, a statement for each batch. Yields how many rows each changed. */
export async function* resealTable(
  client: pg.Client,
  table: SealedTable,
  box: SecretBox,
): AsyncGenerator<number> {
  for (let after: Key | undefined; ;) {
    const rows = await readBatch(client, table, after);
    if (rows.length === 0) return;

    const keyOf = (row: Row): Key => row.slice(0, table.key.length) as Key;
    const changes = rows.flatMap((row): Row[] => {
      const [key, old] = [keyOf(row), row.slice(table.key.length) as Values];
      const fresh = resealed(old, box, `${table.name} ${key}`);
      return fresh.some((value, index) => value !== old[index]) ? [[...row, ...fresh]] : [];
    });
    const written = changes.length > 0 ? await writeBatch(client, table, changes) : 0;
    // A row that changed meanwhile may still have other values under the old key, so the batch is read again.
    if (written === changes.length) after = keyOf(rows.at(-1)!);
    yield written;
  }
}

function resealed(values: Values, box: SecretBox, row: string): Values {
  try {
    return values.map((sealed) => sealed && box.reseal(sealed));
  } catch {
    throw new StartupError(
      `neither key opens the row ${row}; restore or delete it, then run 'wi rekey' again`,
    );
  }
}

async function readBatch(
  client: pg.Client,
  { name, key, columns }: SealedTable,
  after?: Key,
): Promise<Row[]> {
  const isAfter = after && `AND (${key.join()}) > (${key.map((_, index) => `$${index + 1}`).join()})`;
  const { rows } = await client.query<Row>({
    text: `SELECT ${key.join()}, ${columns.join()} FROM ${name}
           WHERE num_nonnulls(${columns.join()}) > 0 ${isAfter ?? ''}
           ORDER BY ${key.join()} LIMIT ${ROWS_PER_BATCH}`,
    values: after ?? [],
    rowMode: 'array',
  });
  return rows;
}

/** Each row has its key, its old values and its new ones. It is written only if it still has the old ones. */
async function writeBatch(
  client: pg.Client,
  { name, key, keyTypes, columns }: SealedTable,
  rows: Row[],
): Promise<number> {
  const rowKey = key.map((column) => `row_${column}`);
  const fields = [...rowKey, ...['old', 'new'].flatMap((age) => columns.map((column) => `${age}_${column}`))];
  const arrays = fields.map((_, index) => `$${index + 1}::${keyTypes[index] ?? 'bytea'}[]`);
  try {
    const { rowCount } = await client.query(
      `UPDATE ${name} SET ${columns.map((column) => `${column} = new_${column}`).join()}
       FROM unnest(${arrays.join()}) AS batch (${fields.join()})
       WHERE (${key.join()}) = (${rowKey.join()}) AND ${columns.map((column) => `${column} IS NOT DISTINCT FROM old_${column}`).join(' AND ')}`,
      fields.map((_, index) => rows.map((row) => row[index])),
    );
    return rowCount!;
  } catch (error) {
    if (sqlStateOf(error) !== LOCK_NOT_AVAILABLE) throw error;
    return sleep(LOCK_RETRY_MS, 0);
  }
}
