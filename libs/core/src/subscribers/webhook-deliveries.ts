import { Injectable } from '@nestjs/common';
import {
  type Accepted,
  CAUSES,
  GatewayError,
  type Page,
  type ReplayDelivery,
  type ReplayedDelivery,
  splitAttemptError,
  type WebhookBacklog,
  type WebhookDelivery,
  type WebhookDeliveryQuery,
  type WebhookTest,
} from '@webhook-it/contracts';
import { z } from 'zod';
import { Catalogue } from '../catalogue/index.js';
import { DestinationStore, type OpenDestination } from '../destinations/index.js';
import { EventLoader, resolveFilter, showDelivery, throwUnknown } from '../history/index.js';
import { TestEvents } from '../ingest/index.js';
import { Database, isUuid, parseDeliveryId, showEventId } from '../platform/database/index.js';
import { SecretBox } from '../platform/encryption/index.js';
import { decodeCursor, mapPage, toPage } from '../platform/paging/index.js';
import { ReplayService } from '../replay/index.js';
import { TEST_EVENT_TYPE } from '../sending/index.js';
import { findDelivery, type PastDelivery } from '../store/index.js';
import { keepToRate } from './account-rates.js';
import { type WebhookAccess, WebhookFinder } from './webhook-finder.js';
import { type WebhookDeliveryRow, WebhookRepository } from './webhook.repository.js';

const positionSchema = z.tuple([z.string().refine(isUuid), z.int()]);

/** How a subscriber helps itself. Where a webhook's id is undefined, the account's first is meant. */
@Injectable()
export class WebhookDeliveries {
  constructor(
    private readonly finder: WebhookFinder,
    private readonly repository: WebhookRepository,
    private readonly destinations: DestinationStore,
    private readonly testEvents: TestEvents,
    private readonly catalogue: Catalogue,
    private readonly loader: EventLoader,
    private readonly database: Database,
    private readonly replays: ReplayService,
    private readonly box: SecretBox,
  ) {}

  async list(
    { account }: WebhookAccess,
    webhookId: string | undefined,
    { limit, cursor, status, ...filter }: WebhookDeliveryQuery,
  ): Promise<Page<WebhookDelivery>> {
    const before = decodeCursor(cursor, positionSchema);
    const webhook = await this.find(account, webhookId);
    const { range, type } = await resolveFilter(this.database, filter, 'subscriber');
    const rows = webhook
      ? await this.repository.deliveries(webhook.id, { range, type, status }, limit + 1, before)
      : [];
    return mapPage(
      toPage(rows, limit, ({ eventId, id }) => [eventId, id]),
      show,
    );
  }

  async backlog({ account }: WebhookAccess, webhookId: string): Promise<WebhookBacklog> {
    const { id } = await this.finder.one(account, webhookId);
    return { pending: await this.destinations.pendingCount(this.database, id) };
  }

  /** What a transformation left out or dropped is never shown. */
  async payload({ account }: WebhookAccess, deliveryId: string): Promise<Buffer> {
    const { delivery, webhook } = await this.ownDelivery(account, deliveryId);
    const attempt = await this.repository.lastSent(delivery.id);
    if (attempt?.sealedBody) return Buffer.from(this.box.open(attempt.sealedBody), 'base64');
    if (attempt?.isTransformed ?? webhook.transform)
      throw new GatewayError('not_found', 'Nothing has been sent for this delivery');
    return ((await this.loader.one(this.database, delivery.eventId)) ?? throwUnknown('delivery')).body;
  }

  async replay(
    { account, by }: WebhookAccess,
    deliveryId: string,
    request: ReplayDelivery,
  ): Promise<ReplayedDelivery> {
    if (by === 'subscriber') await keepToRate(this.database, account, 'replays');
    const { webhook } = await this.ownDelivery(account, deliveryId);
    const { deliveries } = await this.replays.replayDelivery(deliveryId, { ...request, onlyTo: webhook.id });
    return { id: deliveries[0]!.id };
  }

  async sendTest(
    { account, by }: WebhookAccess,
    webhookId: string | undefined,
    { type = TEST_EVENT_TYPE }: WebhookTest,
  ): Promise<Accepted> {
    const webhook = await this.find(account, webhookId);
    if (!webhook?.enabled || !webhook.verifiedAt)
      throw new GatewayError('invalid', 'A test event needs a webhook that is enabled and verified');
    const example =
      type === TEST_EVENT_TYPE ? undefined : { type, data: await this.catalogue.exampleOf(type) };
    if (by === 'subscriber') await keepToRate(this.database, account, 'tests');
    return this.testEvents.send(webhook.id, example);
  }

  private async find(account: string, webhookId: string | undefined): Promise<OpenDestination | undefined> {
    return webhookId === undefined
      ? (await this.finder.first(account)).value
      : this.finder.one(account, webhookId);
  }

  /** Another account's delivery is as unknown as one that does not exist. */
  private async ownDelivery(
    account: string,
    deliveryId: string,
  ): Promise<{ delivery: PastDelivery; webhook: OpenDestination }> {
    const webhooks = await this.finder.all(account);
    const delivery = await findDelivery(
      this.database,
      parseDeliveryId(deliveryId) ?? throwUnknown('delivery'),
    );
    const webhook = webhooks.find(({ id }) => id === delivery?.recipientId);
    return delivery && webhook ? { delivery, webhook } : throwUnknown('delivery');
  }
}

function show(row: WebhookDeliveryRow): WebhookDelivery {
  const { id, status, nextAttemptAt, reason, blockedBy, attempts } = showDelivery(row);
  return {
    id,
    eventId: showEventId(row.eventId),
    type: row.exampleType ?? row.type,
    ...(row.exampleType !== null && { isTest: true }),
    createdAt: row.createdAt.toISOString(),
    status,
    deliveredSince: row.deliveredSince,
    nextAttemptAt,
    reason,
    blockedBy,
    attempts: attempts.map((attempt) => ({ ...attempt, error: withoutCodeDetails(attempt.error) })),
  };
}

/** A transformation's error and logs are about an admin's code, and may quote anything. */
function withoutCodeDetails(error: string | null): string | null {
  return error?.startsWith(CAUSES.transform) ? CAUSES.transform : splitAttemptError(error).message;
}
