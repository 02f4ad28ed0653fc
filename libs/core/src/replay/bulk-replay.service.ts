import { Injectable } from '@nestjs/common';
import {
  type Caller,
  GatewayError,
  MASK,
  type Page,
  type PageQuery,
  type Replay,
  type ReplayCount,
  type ReplayRequest,
} from '@webhook-it/contracts';
import { v7 as timeOrderedUuid } from 'uuid';
import { z } from 'zod';
import { GATEWAY, recordAudit } from '../audit/index.js';
import { checkBulkFilter, EventSearch, throwUnknown } from '../history/index.js';
import { Database, isUuid, type Sql } from '../platform/database/index.js';
import { Faults } from '../platform/logging/index.js';
import { decodeCursor, encodeCursor, mapPage, toPage } from '../platform/paging/index.js';
import { type AsOf, readAsOf } from './as-of.js';
import { BulkReplayRepository, type NewReplayRow, type ReplayRow } from './bulk-replay.repository.js';
import { BulkStep } from './bulk-step.js';
import { MatchCounter } from './match-counter.js';
import type { Outlook } from './plan-step.js';
import { Redeliverer } from './redeliverer.js';
import { ReplaySelections } from './replay-selections.js';

const ID_PREFIX = 'rpl_';

/** Its role decides what a search may see. With `webhookId`, it starts and sees only that webhook's replays. */
export type ReplayReader = Pick<Caller, 'role'> & { webhookId?: string };

/** A bulk replay is a row that says how far it has come. Any process can take its next step. */
@Injectable()
export class BulkReplayService {
  constructor(
    private readonly database: Database,
    private readonly replays: BulkReplayRepository,
    private readonly selections: ReplaySelections,
    private readonly counter: MatchCounter,
    private readonly steps: BulkStep,
    private readonly search: EventSearch,
    private readonly redeliverer: Redeliverer,
    private readonly faults: Faults,
  ) {}

  /** `asOf` in the answer pins a replay to what was counted here. */
  async count(
    request: ReplayRequest,
    caller: ReplayReader,
    asOf?: string,
  ): Promise<ReplayCount & { asOf: string }> {
    const counted = await this.prepare(request, caller, asOf);
    return { ...counted, asOf: encodeCursor(counted.asOf) };
  }

  async start(request: ReplayRequest, caller: ReplayReader, asOfText?: string): Promise<Replay> {
    const { asOf, matched } = await this.prepare(request, caller, asOfText);
    const { role, webhookId = null } = caller;
    const replay = {
      id: timeOrderedUuid(),
      request,
      asOf,
      matched,
      seesSecrets: role === 'admin',
      webhookId,
    };
    await this.database.transaction(async (sql) => {
      await this.replays.create(sql, replay);
      const object = `replays/${ID_PREFIX}${replay.id}` as const;
      await recordAudit(sql, { action: 'replay', object, after: { ...request, matched } });
    });
    // A small replay ends here. Workers take the other steps, and this one too if it fails.
    await this.search.inTurn(() => this.tryStep(replay));
    return this.get(ID_PREFIX + replay.id, caller);
  }

  async get(replayId: string, caller: ReplayReader): Promise<Replay> {
    const replay = await this.find(replayId);
    if (caller.webhookId && replay.webhookId !== caller.webhookId) throwUnknown('replay');
    return show(replay, caller);
  }

  /** The moment at which it counted its events. */
  async asOfOf(replayId: string): Promise<AsOf> {
    return (await this.find(replayId)).asOf;
  }

  async list({ limit, cursor }: PageQuery, caller: ReplayReader): Promise<Page<Replay>> {
    const beforeId = decodeCursor(cursor, z.string().refine(isUuid));
    const rows = await this.replays.newest(limit + 1, beforeId, caller.webhookId);
    return mapPage(
      toPage(rows, limit, ({ id }) => id),
      (row) => show(row, caller),
    );
  }

  /** Deliveries that it has already made go on. */
  async stop(replayId: string): Promise<void> {
    const { id } = await this.find(replayId);
    await this.database.transaction(async (sql) => {
      if (await this.replays.stop(sql, id))
        await recordAudit(sql, { action: 'stop', object: `replays/${replayId}` });
    });
  }

  /** One step of each running replay, so that a small one never waits for a large one. */
  async advance(): Promise<Outlook> {
    const outlooks = new Set<Outlook | undefined>();
    for (const replay of await this.replays.running()) {
      const isEarly = replay.nextSendAtMs !== null && replay.nextSendAtMs > replay.nowMs;
      outlooks.add(isEarly ? 'waiting' : await this.tryStep(replay));
    }
    return (['more', 'waiting'] as const).find((next) => outlooks.has(next)) ?? 'done';
  }

  private async prepare(
    request: ReplayRequest,
    { role }: ReplayReader,
    asOfText: string | undefined,
  ): Promise<ReplayCount & { asOf: AsOf }> {
    const { to: _to, missed: _missed, ratePerSecond: _rate, ...filter } = request;
    await checkBulkFilter(this.database, filter, 'replay');
    const asOf = await readAsOf(this.database, asOfText);
    const { count, isComplete } = await this.counter.count(await this.selections.of(request, role, asOf));
    if (isComplete) return { ...count, asOf };
    throw new GatewayError(
      'invalid',
      'Counting the matches took too long; narrow the filter with since and until',
    );
  }

  /** A step that fails is taken again later, and does not hold up other replays. */
  private async tryStep(replay: NewReplayRow): Promise<Outlook | undefined> {
    try {
      return await this.step(replay);
    } catch (error) {
      this.faults.report('continue a bulk replay', error);
      return undefined;
    }
  }

  private async step({ id, request, seesSecrets, asOf }: NewReplayRow): Promise<Outlook> {
    const selections = await this.selections
      .of(request, seesSecrets ? 'admin' : 'developer', asOf)
      .catch((error: unknown) => this.database.transaction((sql) => this.giveUp(sql, id, error)));
    if (!selections) return 'done';

    const step = await this.replays.step(id, async (sql, replay) => {
      const taken = await this.steps.take(sql, selections, replay);
      await this.replays.saveProgress(sql, id, taken.progress);
      return { ...taken, isFirst: replay.replayed === 0 };
    });
    if (!step) return 'done';

    // A delay that the receiver asks for while the replay runs is about the replay, and stands.
    await this.redeliverer.announce(step.results, { endsRetryAfter: step.isFirst });
    return step.next;
  }

  /** Stops a replay whose destination has been deleted or disabled since it began. Any other error is thrown. */
  private async giveUp(sql: Sql, id: string, error: unknown): Promise<undefined> {
    if (!(error instanceof GatewayError) || error.code === 'unavailable') throw error;
    const object = `replays/${ID_PREFIX}${id}` as const;
    if (await this.replays.stop(sql, id))
      await recordAudit(sql, { action: 'stop', object, after: { reason: error.message } }, GATEWAY);
    return undefined;
  }

  private async find(replayId: string): Promise<ReplayRow> {
    const id = replayId.slice(ID_PREFIX.length);
    const isWellFormed = replayId.startsWith(ID_PREFIX) && isUuid(id);
    return (isWellFormed && (await this.replays.find(id))) || throwUnknown('replay');
  }
}

/** A search may be for a token, or for something that is later erased. */
function withoutSearchText(request: ReplayRequest): ReplayRequest {
  const { q, filter } = request;
  return { ...request, q: q && MASK, filter: filter && { body: MASK } };
}

function show(
  { id, request, seesSecrets, status, matched, replayed, createdAt }: ReplayRow,
  { role }: ReplayReader,
): Replay {
  const mayReadSearch = role === 'admin' || (role !== 'viewer' && !seesSecrets);
  const { to, missed, ratePerSecond, ...filter } = mayReadSearch ? request : withoutSearchText(request);
  return {
    id: ID_PREFIX + id,
    status,
    matched,
    replayed,
    filter,
    to,
    missed,
    ratePerSecond,
    createdAt: createdAt.toISOString(),
  };
}
