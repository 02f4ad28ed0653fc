import {
  EVENT_TYPE_FIELDS,
  type EventTypeValues,
  type JsonObject,
  parseExactJson,
  stringifyExactJson,
} from '@webhook-it/contracts';
import { auditedChange, type NewAuditEntry, recordAudit } from '../audit/index.js';
import { Columns, type Sql } from '../platform/database/index.js';

export interface StoredEventType extends EventTypeValues {
  name: string;
  /** The project whose file manages it. */
  project: string | null;
  /** It was there before that file named it, so the project never deletes it. */
  isAdopted: boolean;
}

export interface SelectedEventType extends StoredEventType {
  /** Grows with each type that is added. */
  position: number;
}

export interface EventTypeWrite {
  before: StoredEventType | undefined;
  after: StoredEventType;
}

// As text, so that large numbers keep their digits.
type Row = Omit<SelectedEventType, 'schema' | 'example'> & Record<'schema' | 'example', string | null>;

const jsonOf = (value: unknown): string | undefined =>
  value === null ? undefined : stringifyExactJson(value);

const COLUMNS = new Columns<StoredEventType>({
  name: ['text', ({ name }) => name],
  description: ['text', ({ description }) => description],
  schema: ['json', ({ schema }) => jsonOf(schema)],
  example: ['json', ({ example }) => jsonOf(example)],
  deprecated: ['boolean', ({ deprecated }) => deprecated],
  project: ['text', ({ project }) => project],
  is_adopted: ['boolean', ({ isAdopted }) => isAdopted],
});

/** `clauses` follows FROM. */
export async function selectEventTypes(
  sql: Sql,
  clauses: string,
  values: unknown[] = [],
): Promise<SelectedEventType[]> {
  const rows = await sql.rows<Row>(
    `SELECT name, description, schema::text, example::text, deprecated, project, is_adopted AS "isAdopted", position
     FROM event_types ${clauses}`,
    values,
  );
  return rows.map((row) => ({
    ...row,
    schema: parseExactJson(row.schema ?? 'null') as JsonObject | null,
    example: parseExactJson(row.example ?? 'null'),
  }));
}

export async function eventTypeNames(sql: Sql): Promise<string[]> {
  return (await sql.rows<{ name: string }>('SELECT name FROM event_types')).map(({ name }) => name);
}

export async function saveEventTypes(transaction: Sql, writes: readonly EventTypeWrite[]): Promise<void> {
  if (writes.length === 0) return;
  await transaction.rows(
    `INSERT INTO event_types (name, description, schema, example, deprecated, project, is_adopted)
     SELECT * FROM ${COLUMNS.as('entry', 1)}
     ON CONFLICT (name) DO UPDATE SET description = excluded.description, schema = excluded.schema,
       example = excluded.example, deprecated = excluded.deprecated, project = excluded.project,
       is_adopted = excluded.is_adopted`,
    COLUMNS.parameters(writes.map(({ after }) => after)),
  );
  await recordAudit(
    transaction,
    writes.map(({ before, after }) => auditEntry(after.name, before, after)),
  );
}

export async function deleteEventTypes(transaction: Sql, entries: readonly StoredEventType[]): Promise<void> {
  if (entries.length === 0) return;
  await transaction.rows('DELETE FROM event_types WHERE name = ANY ($1)', [entries.map(({ name }) => name)]);
  await recordAudit(
    transaction,
    entries.map((entry) => auditEntry(entry.name, entry, undefined)),
  );
}

function auditEntry(name: string, before?: object, after?: object): NewAuditEntry | undefined {
  return auditedChange(`event-types/${name}`, { table: EVENT_TYPE_FIELDS, plain: [] }, before, after);
}
