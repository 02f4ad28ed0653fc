import { Body, Delete, Get, Injectable, Param, Post, Put, Query, Res } from '@nestjs/common';
import {
  type AccountWebhook,
  accountWebhookPatchSchema,
  accountWebhookSchema,
  type Caller,
  type EventTypeDefinition,
  eventTypeDefinitionSchema,
  eventTypeQuerySchema,
  type JsonObject,
  type NewAccountWebhook,
  newAccountWebhookSchema,
  type Page,
  pageOf,
  type PageQuery,
  pageQuerySchema,
  type SubscriberSession,
  subscriberSessionSchema,
} from '@webhook-it/contracts';
import { Catalogue } from '@webhook-it/core/catalogue';
import { type WebhookAccess, WebhookFinder, WebhookService } from '@webhook-it/core/subscribers';
import { CurrentCaller } from '@webhook-it/runtime/http';
import type { FastifyReply } from 'fastify';
import { Conditional, IfMatch, objectSchema, Operation, Takes, withEtag } from '../http/index.js';
import { CurrentAccess } from './account-routes.js';

@Injectable()
export class WebhooksRoutes {
  constructor(
    private readonly webhooks: WebhookService,
    private readonly finder: WebhookFinder,
    private readonly catalogue: Catalogue,
  ) {}

  @Get('session')
  @Operation('Read the account, and what this key or link may do', { 200: subscriberSessionSchema })
  session(
    @CurrentAccess() { account }: WebhookAccess,
    @CurrentCaller() caller: Caller,
  ): Promise<SubscriberSession> {
    return this.webhooks.session(account, caller);
  }

  @Get('event-types')
  @Operation('List the types that can be chosen', { 200: pageOf(eventTypeDefinitionSchema) })
  async eventTypes(
    @CurrentAccess() { account }: WebhookAccess,
    @Query({ schema: eventTypeQuerySchema }) query: PageQuery,
  ): Promise<Page<EventTypeDefinition>> {
    await this.finder.checkAccount(account);
    return this.catalogue.list(query);
  }

  @Get('webhooks')
  @Operation('List webhooks', { 200: pageOf(accountWebhookSchema) })
  list(
    @CurrentAccess() { account }: WebhookAccess,
    @Query({ schema: pageQuerySchema }) query: PageQuery,
  ): Promise<Page<AccountWebhook>> {
    return this.webhooks.list(account, query);
  }

  @Post('webhooks')
  @Operation(
    'Add a webhook',
    { 201: accountWebhookSchema },
    'Its URL is challenged before the answer. If that fails, it is saved with a verificationError.',
  )
  async create(
    @CurrentAccess() access: WebhookAccess,
    @Body({ schema: newAccountWebhookSchema }) webhook: NewAccountWebhook,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<AccountWebhook> {
    return withEtag(reply, await this.webhooks.create(access, webhook));
  }

  @Get('webhooks/:id')
  @Operation('Read a webhook', { 200: accountWebhookSchema })
  async get(
    @CurrentAccess() { account }: WebhookAccess,
    @Param('id') id: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<AccountWebhook> {
    return withEtag(reply, await this.webhooks.get(account, id));
  }

  @Put('webhooks/:id')
  @Takes(accountWebhookPatchSchema)
  @Conditional()
  @Operation(
    'Change a webhook',
    { 200: accountWebhookSchema },
    'An unverified URL is challenged before the answer.',
  )
  async update(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Body({ schema: objectSchema }) patch: JsonObject,
    @IfMatch() ifMatch: string | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<AccountWebhook> {
    return withEtag(reply, await this.webhooks.update(access, id, patch, ifMatch));
  }

  @Delete('webhooks/:id')
  @Conditional()
  @Operation('Delete a webhook', { 204: null }, 'What is pending for it is cancelled.')
  remove(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @IfMatch() ifMatch: string | undefined,
  ): Promise<void> {
    return this.webhooks.remove(access, id, ifMatch);
  }
}
