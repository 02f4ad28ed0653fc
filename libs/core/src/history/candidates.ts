import type { DeliveryStatus, StatusFilter } from '@webhook-it/contracts';
import { allOf, Parameters, type Sql } from '../platform/database/index.js';
import { HAS_CAUSE, inRange } from './conditions.js';
import type { Criteria, IdRange } from './criteria.js';

/** The part of one index that has one key. It lists event ids in order. */
interface IndexScan {
  table: 'events' | 'deliveries';
  /** The index's first column, when that is not the event's id. */
  key?: { column: string; value: string; type: string };
  /** What makes the index partial. */
  only?: string;
}

/** Scans that together list every event that one filter matches, and perhaps others. */
type Source = IndexScan[];

interface Candidates {
  /** In the order asked for. Every match up to the last of them is among them. */
  ids: string[];
  /** Nothing in the range lies beyond them. */
  isLast: boolean;
}

export type Order = 'ASC' | 'DESC';

const MAX_LISTED_ORIGINS = 50;

const ofEvents = (column: string, value: string): IndexScan => ({
  table: 'events',
  key: { column, value, type: 'text' },
});

const ofRecipient = (value: string): IndexScan => ({
  table: 'deliveries',
  key: { column: 'destination_id', value, type: 'uuid' },
});

const ofStatus = (value: DeliveryStatus): IndexScan => ({
  table: 'deliveries',
  key: { column: 'status', value, type: 'delivery_status' },
  only: `NOT for_listener AND (status IN ('pending', 'delivered') OR NOT superseded)`,
});

/** Events with types that their `type` column gives no hint of. The condition is that of the index events_batches. */
const BATCHES: IndexScan = {
  table: 'events',
  only: `other_types IS NOT NULL
    AND (cardinality(other_types) = 1 AND starts_with(other_types[1], type || '.')) IS NOT TRUE`,
};

const BY_STATUS: Record<StatusFilter, Source> = {
  pending: [ofStatus('pending')],
  delivered: [ofStatus('delivered')],
  failed: [ofStatus('failed')],
  undelivered: [ofStatus('pending'), ofStatus('failed')],
  stored: [ofStatus('cancelled'), { table: 'events', only: 'unrouted AND rejection IS NULL' }],
  rejected: [{ table: 'events', only: 'rejection IS NOT NULL' }],
};

function sourcesFor({ endpoint, type, account, origins, recipientIds, status, cause }: Criteria): Source[] {
  const sources: Source[] = [];
  if (cause)
    sources.push([
      { table: 'deliveries', key: { column: 'cause', value: cause, type: 'text' }, only: HAS_CAUSE },
    ]);
  if (status) sources.push(BY_STATUS[status]);
  if (endpoint) sources.push([ofEvents('endpoint', endpoint)]);
  if (type?.columnValues) sources.push([BATCHES, ...type.columnValues.map((name) => ofEvents('type', name))]);
  if (origins && origins.names.length <= MAX_LISTED_ORIGINS)
    sources.push(origins.names.map((name) => ofEvents(origins.column, name)));
  if (recipientIds) sources.push(recipientIds.map(ofRecipient));
  if (account) sources.push([ofEvents('account', account.name), ...account.destinationIds.map(ofRecipient)]);
  return sources.length > 0 ? sources : [[{ table: 'events' }]];
}

/**
 * The next events that may match. Each filter's index is read for `count` entries, and the one that gets furthest
 * is used: it is the most selective in this part of history, which the planner's statistics cannot tell.
 */
export async function nextCandidates(
  sql: Sql,
  criteria: Criteria,
  order: Order,
  count: number,
): Promise<Candidates> {
  let furthest: string[] = [];
  for (const source of sourcesFor(criteria)) {
    const ids = await read(sql, source, criteria.range, order, count);
    if (ids.length < count) return { ids: [...new Set(ids)], isLast: true };

    const [end, bestEnd] = [ids.at(-1)!, furthest.at(-1)];
    if (bestEnd === undefined || (order === 'ASC' ? end > bestEnd : end < bestEnd)) furthest = ids;
  }
  return { ids: [...new Set(furthest)], isLast: false };
}

async function read(
  sql: Sql,
  source: Source,
  range: IdRange,
  order: Order,
  count: number,
): Promise<string[]> {
  const parameters = new Parameters();

  const selects = source.map(({ table, key, only }) => {
    const id = table === 'events' ? 'id' : 'event_id';
    // With a plain `=`, any index on the id would give this order, and the planner may pick one that skips nothing.
    const isKey = key && `${key.column} = ANY (${parameters.add([key.value], `${key.type}[]`)})`;
    return `(SELECT ${id} AS id FROM ${table} WHERE ${allOf([isKey, only, inRange(id, range, parameters)])}
             ORDER BY ${key ? `${key.column} ${order},` : ''} ${id} ${order} LIMIT ${count})`;
  });
  const rows = await sql.rows<{ id: string }>(
    `SELECT id FROM (${selects.join(' UNION ALL ')}) AS listed ORDER BY id ${order} LIMIT ${count}`,
    parameters.values,
  );
  return rows.map(({ id }) => id);
}
