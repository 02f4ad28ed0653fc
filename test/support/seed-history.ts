import type { Gateway } from './gateway.js';

/** The strings are SQL expressions, in which `n` counts the events from 1, oldest first. */
interface Seed {
  count: number;
  /** When the first was received. The others follow `stepMs` apart. */
  fromMs: number;
  stepMs?: number;
  endpoint?: string;
  account?: string;
  type?: string;
  otherTypes?: string;
  rejection?: string;
  body?: string;
  /** In the order in which they were made. A null status makes none; a finished one gets an attempt. */
  deliveries?: { destination: string; status: string }[];
}

const SUPERSEDE = `
  UPDATE deliveries AS earlier SET superseded = true FROM seeded WHERE earlier.event_id = seeded.event_id AND EXISTS (
    SELECT FROM deliveries WHERE event_id = earlier.event_id AND destination_id = earlier.destination_id AND id > earlier.id);`;

/** Writes history straight into the tables: far more than a test could send, and as old as it likes. */
export async function seedHistory(gateway: Gateway, seed: Seed) {
  const { count, fromMs, stepMs = 1, deliveries = [] } = seed;
  const {
    endpoint = 'NULL',
    account = 'NULL',
    type = 'NULL',
    otherTypes = 'NULL',
    rejection = 'NULL',
    body = `'{"n":' || n || '}'`,
  } = seed;
  const owed = deliveries.map(
    ({ destination, status }) => `
      INSERT INTO deliveries (event_id, destination_id, status, attempt_count, created_at, cause)
      SELECT event_id, destination_id, status, (status IN ('delivered', 'failed'))::integer, received_at,
             CASE status WHEN 'failed' THEN 'HTTP 500' END
      FROM (SELECT *, (${destination})::text AS named, (${status})::delivery_status AS status FROM seeded) AS wanted
      JOIN (SELECT name AS named, id AS destination_id FROM destinations) AS known USING (named)
      WHERE status IS NOT NULL ORDER BY n;`,
  );
  const unrouted = deliveries.map(({ status }) => `(${status}) IS NULL`).join(' AND ') || 'true';

  await gateway.sql(`
    CREATE TEMPORARY TABLE seeded AS
      SELECT n, (lpad(to_hex(ms), 12, '0') || '7' || left(md5(random()::text), 19))::uuid AS event_id,
             to_timestamp(0) + ms * interval '1 millisecond' AS received_at
      FROM generate_series(1, ${count}) AS n, CAST(${Math.floor(fromMs)} + (n - 1)::bigint * ${stepMs} AS bigint) AS ms;
    ANALYZE seeded;
    INSERT INTO events (id, received_at, size, unrouted, endpoint, account, type, other_types, rejection, method, suffix, query, format, headers, body)
      SELECT event_id, received_at, length(body), ${unrouted}, ${endpoint}, ${account}, ${type}, ${otherTypes}, ${rejection},
             'POST', '', '', 2, convert_to(E'Content-Type\\napplication/json', 'UTF8'), body
      FROM seeded, convert_to(${body}, 'UTF8') AS body ORDER BY n;
    ${owed.join('')}
    ${deliveries.length > 1 ? SUPERSEDE : ''}
    INSERT INTO attempts (delivery_id, number, started_at, duration_ms, response_status)
      SELECT id, 1, created_at, 5, CASE status WHEN 'delivered' THEN 200 ELSE 500 END
      FROM deliveries JOIN seeded USING (event_id) WHERE attempt_count = 1;`);
}

/** `from` is a table, perhaps with a condition. */
export async function countOf(gateway: Gateway, from: string) {
  const [{ count }] = await gateway.sql(`SELECT count(*)::integer FROM ${from}`);
  return count as number;
}
