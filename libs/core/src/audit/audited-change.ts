import { type FieldTable, type JsonObject, maskFields } from '@webhook-it/contracts';
import { changedFrom } from '../platform/patching/index.js';
import type { AuditObject, NewAuditEntry } from './record-audit.js';

/** What an entry may show of an object: the fields of its table, masked, and these plain properties. */
interface AuditedFields {
  table: FieldTable;
  plain: readonly string[];
}

/**
 * The entry for an object that was created (no `before`), deleted (no `after`) or changed; none if nothing differs.
 * Values are compared in clear and masked afterwards, so a new secret shows as a change from mask to mask.
 */
export function auditedChange(
  object: AuditObject,
  { table, plain }: AuditedFields,
  before: object | undefined,
  after: object | undefined,
): NewAuditEntry | undefined {
  const names = [...plain, ...Object.keys(table)];
  // Tokens in URLs are masked although only admins read the log: it outlives them, and is not encrypted.
  const masked = (values: JsonObject): JsonObject => ({ ...values, ...maskFields(table, values, 'others') });
  const whole = (values: object): JsonObject =>
    masked(Object.fromEntries(Object.entries(pick(values, names)).filter(([, value]) => value !== null)));

  if (!before) return after && { action: 'create', object, after: whole(after) };
  if (!after) return { action: 'delete', object, before: whole(before) };

  const changed = changedFrom(pick(before, names), pick(after, names));
  if (Object.keys(changed).length === 0) return undefined;
  return {
    action: 'update',
    object,
    before: masked(pick(before, Object.keys(changed))),
    after: masked(changed),
  };
}

function pick(values: object, names: readonly string[]): JsonObject {
  return Object.fromEntries(names.map((name) => [name, (values as JsonObject)[name] ?? null]));
}
