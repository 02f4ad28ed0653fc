import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  type AccountWebhook,
  GatewayError,
  type JsonObject,
  type NewAccountWebhook,
  type Page,
  type PageQuery,
  type SubscriberSession,
  type Webhook,
  type Caller,
  webhookPatchSchema,
} from '@webhook-it/contracts';
import { z } from 'zod';
import { changeConfiguration, type ConfigurationChange } from '../configuration/index.js';
import { DestinationStore, type OpenDestination } from '../destinations/index.js';
import { healthOf } from '../health/index.js';
import { Database, type Sql } from '../platform/database/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { decodeCursor, toPage } from '../platform/paging/index.js';
import type { Tagged } from '../platform/patching/index.js';
import { showAccountWebhook, showWebhook } from './show-webhook.js';
import { type WebhookAccess, webhookEtag, WebhookFinder } from './webhook-finder.js';
import { type Written, WebhookWriter } from './webhook-writer.js';

/** No admin can take it: the names that they choose have no colon. */
const firstNameOf = (account: string): string => `webhook:${account}`;

/** An account's webhooks: the destinations that the subscriber sets up itself. */
@Injectable()
export class WebhookService {
  constructor(
    private readonly database: Database,
    private readonly store: DestinationStore,
    private readonly finder: WebhookFinder,
    private readonly writer: WebhookWriter,
    private readonly options: GatewayOptions,
  ) {}

  async session(account: string, { link }: Caller): Promise<SubscriberSession> {
    await this.finder.checkAccount(account);
    const maxWebhooks = this.options.maxWebhooksPerAccount;
    return { account, readOnly: link?.readOnly ?? false, expiresAt: link?.expiresAt ?? null, maxWebhooks };
  }

  async getFirst(account: string, secret?: string): Promise<Tagged<Webhook>> {
    const { value, etag } = await this.finder.first(account);
    return { value: showWebhook(value, secret), etag };
  }

  async updateFirst(access: WebhookAccess, body: JsonObject, ifMatch?: string): Promise<Tagged<Webhook>> {
    const { account } = access;
    const request = { ...access, body, schema: webhookPatchSchema };
    const { value: before } = await this.finder.first(account, this.database, ifMatch);
    const { needsSecret, fields } = await this.writer.check(request, before);
    if (!before && !needsSecret && !fields.secret && !fields.eventTypes) return this.getFirst(account);

    const { generatedSecret } = await this.writer.write(
      request,
      async (change) =>
        (await this.finder.first(account, change, ifMatch)).value ?? this.insert(change, account),
    );
    return this.getFirst(account, generatedSecret);
  }

  async list(account: string, { limit, cursor }: PageQuery): Promise<Page<AccountWebhook>> {
    const positionOf = ({ createdAt, id }: OpenDestination): string => `${createdAt.toISOString()} ${id}`;
    const before = decodeCursor(cursor, z.string());
    const older = (await this.finder.all(account)).filter((each) => !before || positionOf(each) < before);
    const { data, nextCursor } = toPage(older.reverse(), limit, positionOf);
    const health = await healthOf(
      this.database,
      data.map(({ id }) => id),
    );
    return { data: data.map((webhook) => showAccountWebhook(webhook, health.get(webhook.id)!)), nextCursor };
  }

  async get(account: string, id: string): Promise<Tagged<AccountWebhook>> {
    return this.show({ webhook: await this.finder.one(account, id) });
  }

  async create(access: WebhookAccess, webhook: NewAccountWebhook): Promise<Tagged<AccountWebhook>> {
    const { account } = access;
    const request = { ...access, body: { ...webhook, enabled: webhook.enabled ?? true } };
    await this.checkRoom(this.database, account);
    await this.writer.check(request, undefined);

    const written = await this.writer.write(request, async (change) => {
      await this.checkRoom(change, account);
      return this.insert(change, account);
    });
    return this.show(written);
  }

  async update(
    access: WebhookAccess,
    id: string,
    body: JsonObject,
    ifMatch?: string,
  ): Promise<Tagged<AccountWebhook>> {
    const load = (sql: Sql): Promise<OpenDestination> => this.finder.one(access.account, id, sql, ifMatch);
    const request = { ...access, body };
    await this.writer.check(request, await load(this.database));
    return this.show(await this.writer.write(request, load));
  }

  /** Like turning a webhook off, it is never refused for its rate. */
  async remove({ account }: WebhookAccess, id: string, ifMatch?: string): Promise<void> {
    // Ahead of the lock too, so that asking for what is not there holds up nobody.
    await this.finder.one(account, id, this.database, ifMatch);
    await changeConfiguration(this.database, async (change) =>
      this.store.remove(change, (await this.finder.one(account, id, change, ifMatch)).id),
    );
  }

  private async checkRoom(sql: Sql, account: string): Promise<void> {
    const max = this.options.maxWebhooksPerAccount;
    if ((await this.finder.all(account, sql)).length >= max)
      throw new GatewayError('invalid', `An account may have ${max} webhooks at most; delete one first`);
  }

  private async insert(change: ConfigurationChange, account: string): Promise<OpenDestination> {
    const others = await this.store.webhooksOf(change, account);
    const deleted = others.length === 0 ? await this.store.lastDeletedWebhookOf(change, account) : undefined;
    const earlier = deleted ? [deleted] : others;
    // A replay finds deliveries by their destination's name, so none is used twice.
    const name = firstNameOf(account) + (earlier.length > 0 ? `:${randomBytes(5).toString('hex')}` : '');
    // An admin's code may keep something from the subscriber. Its env was meant for one server, and stays there.
    const code = earlier.find(({ transform }) => transform)?.transform!.code;
    const fields = { name, account, transform: code === undefined ? null : { code } };
    return this.store.create(change, fields, { isWebhook: true, enabled: false });
  }

  private async show({ webhook, generatedSecret }: Written): Promise<Tagged<AccountWebhook>> {
    const health = (await healthOf(this.database, [webhook.id])).get(webhook.id)!;
    return { value: showAccountWebhook(webhook, health, generatedSecret), etag: webhookEtag(webhook) };
  }
}
