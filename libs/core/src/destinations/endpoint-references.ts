import { auditedChange, recordAudit } from '../audit/index.js';
import type { Sql } from '../platform/database/index.js';

/** The paths of the endpoints that route to each of these destinations, in order. One that none uses is left out. */
export async function endpointsUsing(sql: Sql, names: readonly string[]): Promise<Map<string, string[]>> {
  const rows = await sql.rows<{ name: string; paths: string[] }>(
    `SELECT name, array_agg(path ORDER BY path) AS paths
     FROM unnest($1::text[]) AS name,
          LATERAL (SELECT path FROM endpoints WHERE resource_path = name OR fan_out @> ARRAY[name]) AS endpoint
     GROUP BY name`,
    [names],
  );
  return new Map(rows.map(({ name, paths }) => [name, paths]));
}

/** Those of these endpoints that have no existing destination but this one. */
export async function endpointsWithOnly(sql: Sql, name: string, paths: readonly string[]): Promise<string[]> {
  const rows = await sql.rows<{ path: string }>(
    `SELECT path FROM endpoints
     WHERE path = ANY ($2) AND NOT EXISTS (
       SELECT FROM destinations WHERE name = ANY (resource_path || fan_out) AND name <> $1 AND deleted_at IS NULL)
     ORDER BY path`,
    [name, paths],
  );
  return rows.map(({ path }) => path);
}

const REFERENCES = { table: {}, plain: ['resourcePath', 'fanOut'] };
const referencesIn = (row: string): string =>
  `json_build_object('resourcePath', ${row}.resource_path, 'fanOut', ${row}.fan_out)`;

/** Endpoints refer to destinations by name, so they must follow one that is renamed. */
export async function renameInEndpoints(sql: Sql, from: string, to: string): Promise<void> {
  const changed = await sql.rows<{ path: string; before: object; after: object }>(
    `UPDATE endpoints SET
       resource_path = CASE earlier.resource_path WHEN $1 THEN $2 ELSE earlier.resource_path END,
       fan_out = array_replace(earlier.fan_out, $1, $2)
     FROM endpoints AS earlier
     WHERE earlier.path = endpoints.path AND (earlier.resource_path = $1 OR earlier.fan_out @> ARRAY[$1])
     RETURNING earlier.path, ${referencesIn('earlier')} AS before, ${referencesIn('endpoints')} AS after`,
    [from, to],
  );
  await recordAudit(
    sql,
    changed.map(({ path, before, after }) => auditedChange(`endpoints/${path}`, REFERENCES, before, after)),
  );
}
