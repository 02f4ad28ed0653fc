import { Injectable } from '@nestjs/common';
import {
  type Caller,
  EVERY_ACCOUNT,
  type EventFilter,
  invalidField,
  type RemovalCount,
} from '@webhook-it/contracts';
import { v7 as timeOrderedUuid } from 'uuid';
import { recordAudit } from '../audit/index.js';
import { checkBulkFilter, EventSearch, resolveFilter, throwUnknown } from '../history/index.js';
import { byIndexes, Database, isUuid, showEventId, type Sql } from '../platform/database/index.js';
import { Faults } from '../platform/logging/index.js';
import { encodeCursor } from '../platform/paging/index.js';
import {
  type AsOf,
  type Counted,
  type Match,
  MatchCounter,
  type Position,
  readAsOf,
  selectDeliveries,
  selectEvents,
  type Selection,
  Selector,
} from '../replay/index.js';
import { endDeliveries, eraseEvents } from '../store/index.js';
import { type Removal, type RemovalKind, RemovalRepository, type RemovalTask } from './removal.repository.js';

const KINDS = {
  cancellation: { idPrefix: 'cnl_', action: 'cancel' },
  erasure: { idPrefix: 'ers_', action: 'erase' },
} as const;
const IDS_LISTED = 100;
const LISTING_TIME_MS = 10_000;

interface RemovalRequest {
  kind: RemovalKind;
  filter: EventFilter;
  /** From a dry run. */
  asOf?: string;
}

/** Cancels deliveries, or erases events, in bulk. Like a bulk replay, each is a row whose next step any process can take. */
@Injectable()
export class RemovalService {
  constructor(
    private readonly database: Database,
    private readonly removals: RemovalRepository,
    private readonly selector: Selector,
    private readonly counter: MatchCounter,
    private readonly search: EventSearch,
    private readonly faults: Faults,
  ) {}

  async count(request: RemovalRequest): Promise<RemovalCount & { asOf: string }> {
    const { selection, counted } = await this.prepare(request);
    return {
      matched: counted.count.matched,
      ids: await this.firstIds(selection, counted),
      ...(!counted.isComplete && { incomplete: true }),
      asOf: encodeCursor(selection.asOf),
    };
  }

  async start(request: RemovalRequest, caller: Caller): Promise<Removal> {
    const { kind, filter } = request;
    const { selection, counted } = await this.prepare(request);
    const { matched } = counted.count;
    const task = {
      id: timeOrderedUuid(),
      kind,
      filter,
      asOf: selection.asOf,
      requestedBy: caller.name,
      position: null,
    };
    const id = KINDS[kind].idPrefix + task.id;
    await this.database.transaction(async (sql) => {
      await this.removals.create(sql, task, matched);
      const after = { id, ...filter, matched };
      await recordAudit(sql, { action: KINDS[kind].action, object: 'events', after });
    });
    // A small one ends here. Workers take the other steps, and this one too if it fails.
    await this.search.inTurn(() => this.tryStep(task.id));
    return this.get(kind, id);
  }

  /** Its `id` is as users see it. */
  async get(kind: RemovalKind, shownId: string): Promise<Removal> {
    return { ...(await this.find(kind, shownId)), id: shownId };
  }

  /** What it has done stays done. */
  async stop(kind: RemovalKind, shownId: string): Promise<void> {
    const { id } = await this.find(kind, shownId);
    await this.database.transaction(async (sql) => {
      if (await this.removals.stop(sql, id))
        await recordAudit(sql, { action: 'stop', object: 'events', after: { id: shownId } });
    });
  }

  /** One step of each that is running. Says whether more is left. */
  async advance(): Promise<boolean> {
    let hasMore = false;
    for (const id of await this.removals.runningIds()) hasMore = (await this.tryStep(id)) || hasMore;
    return hasMore;
  }

  private async prepare({
    kind,
    filter,
    asOf,
  }: RemovalRequest): Promise<{ selection: Selection; counted: Counted }> {
    await checkBulkFilter(this.database, filter, kind);
    if (kind === 'cancellation' && !['pending', 'failed', 'undelivered', undefined].includes(filter.status))
      throw invalidField('status', 'must be pending, failed or undelivered: nothing else can be cancelled');
    const selection = await selectionOf(this.database, kind, filter, await readAsOf(this.database, asOf));
    return { selection, counted: await this.counter.count([selection]) };
  }

  private async firstIds(selection: Selection, { count, isComplete }: Counted): Promise<string[]> {
    const deadlineMs = performance.now() + LISTING_TIME_MS;
    const ids = new Set<string>();
    let left = isComplete ? count.matched : Infinity;
    let after: Position | undefined;
    while (left > 0 && ids.size < IDS_LISTED && performance.now() < deadlineMs) {
      const { matches, end } = await this.search.inTurn(() =>
        byIndexes(this.database, (sql) => this.selector.next(sql, [selection], after)),
      );
      for (const { eventId } of matches) ids.add(showEventId(eventId));
      left = end ? left - matches.length : 0;
      after = end;
    }
    return [...ids].slice(0, IDS_LISTED);
  }

  /** A step that fails is taken again later, and holds up no other removal. */
  private async tryStep(id: string): Promise<boolean> {
    try {
      return await this.removals.step(id, async (sql, task) => {
        const selection = await selectionOf(sql, task.kind, task.filter, task.asOf);
        const { matches, end } = await this.selector.next(sql, [selection], task.position ?? undefined);
        return { removed: await remove(sql, task, matches), end };
      });
    } catch (error) {
      this.faults.report('continue a cancellation or an erasure', error);
      return false;
    }
  }

  private async find(kind: RemovalKind, shownId: string): Promise<Removal> {
    const { idPrefix } = KINDS[kind];
    const id = shownId.slice(idPrefix.length);
    const isWellFormed = shownId.startsWith(idPrefix) && isUuid(id);
    return (isWellFormed && (await this.removals.find(kind, id))) || throwUnknown(kind);
  }
}

async function selectionOf(sql: Sql, kind: RemovalKind, filter: EventFilter, asOf: AsOf): Promise<Selection> {
  const criteria = await resolveFilter(sql, filter, 'admin');
  if (kind === 'cancellation')
    return selectDeliveries({ ...criteria, status: criteria.status ?? 'undelivered' }, asOf);

  // A broadcast is listed under each account, but erasing one account's events must not take it from the others.
  const isOfOneAccount = filter.account !== undefined && filter.account !== EVERY_ACCOUNT;
  return selectEvents(
    criteria,
    asOf,
    isOfOneAccount ? () => `event.account <> '${EVERY_ACCOUNT}'` : undefined,
  );
}

async function remove(sql: Sql, { kind, requestedBy }: RemovalTask, matches: Match[]): Promise<number> {
  if (kind === 'erasure')
    return eraseEvents(
      sql,
      matches.map(({ eventId }) => eventId),
    );

  const deliveryIds = matches.map(({ deliveryId }) => deliveryId!);
  const reason = `cancelled by ${requestedBy}`;
  return (await endDeliveries(sql, { deliveryIds }, { status: 'cancelled', reason, dismissesFailed: true }))
    .count;
}
