import { type AuditAction, type AuditKind, MASK, stringifyExactJson } from '@webhook-it/contracts';
import { Columns, type Sql, storableText } from '../platform/database/index.js';
import { currentActor, type KnownActor } from './actor.js';

export type AuditObject = AuditKind | `${AuditKind}/${string}`;

/** `before` and `after` must hold no secret: only a search's text is masked here. `auditedChange` masks an object's fields. */
export interface NewAuditEntry {
  action: AuditAction;
  object: AuditObject;
  before?: object;
  after?: object;
}

/** They may hold the very text that an erasure, now or later, is meant to remove. */
const SEARCH_FIELDS = new Set(['q', 'filter']);

function withoutSearchText(values: object): object {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, SEARCH_FIELDS.has(name) ? MASK : value]));
}

/** A destination's own `filter` is configuration, and stays. */
function jsonOf(object: AuditObject, values: object | undefined): string | undefined {
  const isOnEvents = /^(events|replays)\b/.test(object);
  return values && stringifyExactJson(isOnEvents ? withoutSearchText(values) : values);
}

const ENTRIES = new Columns<NewAuditEntry>({
  action: ['text', ({ action }) => action],
  object: ['text', ({ object }) => storableText(object)],
  before: ['json', ({ object, before }) => jsonOf(object, before)],
  after: ['json', ({ object, after }) => jsonOf(object, after)],
});

/**
 * Records what is being done, in one statement. Give it the transaction that does it, so that neither is committed
 * without the other. It takes no lock.
 */
export async function recordAudit(
  transaction: Pick<Sql, 'rows'>,
  entries: NewAuditEntry | undefined | readonly (NewAuditEntry | undefined)[],
  actor: KnownActor = currentActor(),
): Promise<void> {
  const rows = [entries].flat().filter((entry) => entry !== undefined);
  if (rows.length === 0) return;
  await transaction.rows(
    `INSERT INTO audit_entries (key_id, actor_name, actor_role, address, action, object, before, after)
     SELECT $1::text, $2::text, $3::text, $4::text, entry.* FROM ${ENTRIES.as('entry', 5)}`,
    [actor.id, actor.name, actor.role, actor.address, ...ENTRIES.parameters(rows)],
  );
}
