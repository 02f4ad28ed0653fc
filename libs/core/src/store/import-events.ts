import { Columns, type Sql, storableText } from '../platform/database/index.js';
import type { SecretBox } from '../platform/encryption/index.js';
import {
  CONTENT_COLUMNS,
  CONTENT_VALUES,
  type EventContent,
  EventPacker,
  PACKED_COLUMNS,
  type PackedEvent,
} from './packed-events.js';

export interface ImportedEvent extends EventContent {
  reason: string;
}

const EVENTS = new Columns<PackedEvent<ImportedEvent>>({
  ...PACKED_COLUMNS,
  reason: ['text', ({ event }) => storableText(event.reason)],
});

const INSERT = `
  INSERT INTO events (${CONTENT_COLUMNS}, imported, unrouted, unrouted_reason)
  SELECT ${CONTENT_VALUES}, true, true, reason FROM ${EVENTS.as('event', 2)}
  ON CONFLICT (id) DO NOTHING RETURNING id`;

/** Adds events as unverified history with no deliveries. Answers with the ids that were new. */
export async function insertImported(sql: Sql, events: ImportedEvent[], box: SecretBox): Promise<string[]> {
  const packer = new EventPacker(box);
  const packed = events.map((event) => packer.add(event));
  const rows = await sql.rows<{ id: string }>(INSERT, [packer.parameter(), ...EVENTS.parameters(packed)]);
  return rows.map(({ id }) => id);
}
