import { Injectable } from '@nestjs/common';
import {
  GatewayError,
  type Page,
  type PageQuery,
  type Replay,
  type ReplayCount,
  type ReplayOutcome,
  type ReplayRequest,
  type WebhookReplay,
  type WebhookReplayRequest,
} from '@webhook-it/contracts';
import type { OpenDestination } from '../destinations/index.js';
import { Database } from '../platform/database/index.js';
import { mapPage } from '../platform/paging/index.js';
import { BulkReplayService, type ReplayReader } from '../replay/index.js';
import { keepToRate } from './account-rates.js';
import { measureOutcome } from './replay-outcome.js';
import { type WebhookAccess, WebhookFinder } from './webhook-finder.js';
import { WebhookRepository } from './webhook.repository.js';

/** Workers take a step of each running replay in turn, so one subscriber must not be able to pile them up. */
const MAX_RUNNING = 10;

const readerOf = ({ id }: OpenDestination): ReplayReader => ({ role: 'subscriber', webhookId: id });

/** Bulk replays of one webhook's events, to it or to another of its account's. */
@Injectable()
export class WebhookReplays {
  constructor(
    private readonly database: Database,
    private readonly finder: WebhookFinder,
    private readonly repository: WebhookRepository,
    private readonly replays: BulkReplayService,
  ) {}

  async count(
    access: WebhookAccess,
    id: string,
    request: WebhookReplayRequest,
    asOf?: string,
  ): Promise<ReplayCount & { asOf: string }> {
    const { account, by } = access;
    const webhook = await this.finder.one(account, id);
    if (by === 'subscriber') await keepToRate(this.database, account, 'dry runs');
    return this.replays.count(await this.keptTo(webhook, request, access), readerOf(webhook), asOf);
  }

  async start(
    access: WebhookAccess,
    id: string,
    request: WebhookReplayRequest,
    asOf?: string,
  ): Promise<WebhookReplay> {
    const { account, by } = access;
    const webhook = await this.finder.one(account, id);
    if (by === 'subscriber') await keepToRate(this.database, account, 'bulk replays');
    if ((await this.repository.runningReplays(webhook.id)) >= MAX_RUNNING)
      throw new GatewayError(
        'conflict',
        `This webhook has ${MAX_RUNNING} replays running; wait, or stop one`,
      );
    return show(
      await this.replays.start(await this.keptTo(webhook, request, access), readerOf(webhook), asOf),
    );
  }

  async list({ account }: WebhookAccess, id: string, query: PageQuery): Promise<Page<WebhookReplay>> {
    return mapPage(await this.replays.list(query, readerOf(await this.finder.one(account, id))), show);
  }

  async get({ account }: WebhookAccess, id: string, replayId: string): Promise<WebhookReplay> {
    return show(await this.replays.get(replayId, readerOf(await this.finder.one(account, id))));
  }

  async outcome({ account, by }: WebhookAccess, id: string, replayId: string): Promise<ReplayOutcome> {
    const webhook = await this.finder.one(account, id);
    const reader = readerOf(webhook);
    const replay = await this.replays.get(replayId, reader);
    if (replay.to === undefined) checkEnabled(webhook);
    if (by === 'subscriber') await keepToRate(this.database, account, 'dry runs');
    return measureOutcome(replay, await this.replays.asOfOf(replayId), (request, asOf) =>
      this.replays.count(request, reader, asOf),
    );
  }

  async stop(access: WebhookAccess, id: string, replayId: string): Promise<void> {
    await this.get(access, id, replayId);
    await this.replays.stop(replayId);
  }

  private async keptTo(
    webhook: OpenDestination,
    request: WebhookReplayRequest,
    { account, by }: WebhookAccess,
  ): Promise<ReplayRequest> {
    const { status = 'undelivered', missed, since, q, filter, to } = request;
    const target = to === undefined ? webhook : await this.finder.one(account, to);
    checkEnabled(target);

    const isRedirected = target.id !== webhook.id;
    // A search reads the stored event, and the other webhook may have no code. Either would show what this code keeps back.
    if (by === 'subscriber' && webhook.transform && (q !== undefined || filter || isRedirected))
      throw new GatewayError(
        'forbidden',
        "This webhook's events are transformed, so only an admin may use q, filter or to",
      );

    // Without `since`, what was missed starts at the destination's creation.
    const reachesBack = missed && since !== undefined && Date.parse(since) < webhook.createdAt.getTime();
    const kept = { ...request, destination: webhook.name, status, since: reachesBack ? undefined : since };
    return isRedirected ? { ...kept, account, to: target.name } : { ...kept, to: undefined };
  }
}

function checkEnabled({ enabled }: OpenDestination): void {
  if (!enabled) throw new GatewayError('conflict', 'This webhook is disabled; enable it, then replay');
}

function show({ filter: _filter, to: _to, ...progress }: Replay): WebhookReplay {
  return progress;
}
