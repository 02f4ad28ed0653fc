import { Parameters, type Sql } from '../platform/database/index.js';
import { oldestPending, retrying } from './pending-deliveries.js';

export type DeliverySelection =
  /** What is pending for a destination or a listener, perhaps only from some endpoints. */
  | { recipientId: string; endpoints?: readonly string[] }
  | { deliveryIds: readonly number[] }
  /** Listeners' deliveries are included unless `forListeners` is false. */
  | { eventIds: readonly string[]; forListeners?: boolean };

export interface Changed {
  count: number;
  /** Whom the changed deliveries are owed to. */
  recipientIds: string[];
}

interface DeliveryUpdate {
  /** What follows SET, and which of the selected rows of `deliveries` it applies to. */
  clauses(parameters: Parameters): { set: string; where: string };
  /** It leaves untried deliveries alone, so a backlog of those need not be read. */
  retriesOnly?: boolean;
}

interface Batch extends Changed {
  selected: number;
  lastId: number;
}

const ROWS_PER_BATCH = 5000;

/** A recipient's backlog is changed in batches. Rows are locked in the order of their ids, as `recordAttempts` locks them. */
export async function updateDeliveries(
  sql: Sql,
  selection: DeliverySelection,
  update: DeliveryUpdate,
): Promise<Changed> {
  const recipientIds = new Set<string>();
  for (let count = 0, afterId = 0; ;) {
    const batch = await updateBatch(sql, selection, update, afterId);
    count += batch.count;
    for (const id of batch.recipientIds) recipientIds.add(id);
    if (!('recipientId' in selection) || batch.selected < ROWS_PER_BATCH)
      return { count, recipientIds: [...recipientIds] };
    afterId = batch.lastId;
  }
}

async function updateBatch(
  sql: Sql,
  selection: DeliverySelection,
  update: DeliveryUpdate,
  afterId: number,
): Promise<Batch> {
  const parameters = new Parameters();
  const { set, where } = update.clauses(parameters);
  const endpoints = 'endpoints' in selection && selection.endpoints;
  const onEndpoints = endpoints
    ? `(SELECT endpoint FROM events WHERE id = event_id) = ANY (${parameters.add(endpoints, 'text[]')})`
    : 'true';

  const [batch] = await sql.rows<Batch>(
    `WITH selected AS (${selectIds(selection, update, afterId, parameters)}),
     changed AS (
       UPDATE deliveries SET ${set} WHERE id = ANY (ARRAY(
         SELECT id FROM deliveries WHERE id = ANY (ARRAY(SELECT id FROM selected)) AND (${where}) IS TRUE AND ${onEndpoints}
         ORDER BY id FOR UPDATE))
       RETURNING destination_id)
     SELECT count(*) AS selected, max(id) AS "lastId", (SELECT count(*) FROM changed),
            ARRAY(SELECT DISTINCT destination_id FROM changed) AS "recipientIds"
     FROM selected`,
    parameters.values,
  );
  return batch!;
}

function selectIds(
  selection: DeliverySelection,
  { retriesOnly }: DeliveryUpdate,
  afterId: number,
  parameters: Parameters,
): string {
  if ('deliveryIds' in selection)
    return `SELECT unnest(${parameters.add(selection.deliveryIds, 'bigint[]')}) AS id`;
  if ('eventIds' in selection)
    return `SELECT id FROM deliveries WHERE event_id = ANY (${parameters.add(selection.eventIds, 'uuid[]')})
            ${selection.forListeners === false ? 'AND NOT for_listener' : ''}`;

  const recipientId = parameters.add(selection.recipientId, 'uuid');
  const isNext = `id > ${parameters.add(afterId, 'bigint')}`;
  return `SELECT id FROM ${(retriesOnly ? retrying : oldestPending)(recipientId, isNext, ROWS_PER_BATCH)} AS pending`;
}
