import { COPY_SETTING, type Database, isUuid } from '../platform/database/index.js';

const BODIES = `
  SELECT id::text, body FROM events WHERE id = ANY ((SELECT current_setting('${COPY_SETTING}'))::uuid[])`;

/** By event id. An event that has been erased is left out. */
export async function readBodies(
  database: Database,
  eventIds: readonly string[],
): Promise<Map<string, Buffer>> {
  if (eventIds.length === 0) return new Map();
  const rows = await database.binaryRows(BODIES, `{${eventIds.filter(isUuid).join()}}`);
  return new Map(rows.map(([id, body]) => [id!.toString(), body!]));
}
