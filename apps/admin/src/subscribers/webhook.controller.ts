import { Body, Controller, Get, Post, Put, Query, Res, UseGuards } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type Accepted,
  acceptedSchema,
  ACCOUNT_HEADER,
  type JsonObject,
  type Page,
  pageOf,
  type Webhook,
  type WebhookDelivery,
  type WebhookDeliveryQuery,
  webhookDeliveryQuerySchema,
  webhookDeliverySchema,
  webhookPatchSchema,
  webhookSchema,
  type WebhookTest,
  webhookTestSchema,
} from '@webhook-it/contracts';
import { type WebhookAccess, WebhookDeliveries, WebhookService } from '@webhook-it/core/subscribers';
import { Allow } from '@webhook-it/runtime/http';
import type { FastifyReply } from 'fastify';
import { Conditional, IfMatch, objectSchema, Operation, Takes, withEtag } from '../http/index.js';
import { CurrentAccess, SubscriberReadLimit } from './account-routes.js';
import { DeliveryReplayRoute } from './delivery-replay.route.js';

/** The account's first webhook. No route here takes an account: it is always the key's. */
@ApiTags('Webhook')
@Allow('subscriber')
@UseGuards(SubscriberReadLimit)
@Controller(['webhook', 'api/external/v1/webhook'])
export class WebhookController extends DeliveryReplayRoute {
  constructor(
    private readonly webhooks: WebhookService,
    protected readonly deliveries: WebhookDeliveries,
  ) {
    super();
  }

  @Get()
  @Operation('Read your webhook', { 200: webhookSchema }, "The header X-Account names the key's account.")
  async get(
    @CurrentAccess() access: WebhookAccess,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Webhook> {
    reply.header(ACCOUNT_HEADER, access.account);
    return withEtag(reply, await this.webhooks.getFirst(access.account));
  }

  @Put()
  @Takes(webhookPatchSchema)
  @Conditional()
  @Operation(
    'Change your webhook',
    { 200: webhookSchema },
    'An unverified URL is challenged before the answer.',
  )
  async update(
    @CurrentAccess() access: WebhookAccess,
    @Body({ schema: objectSchema }) patch: JsonObject,
    @IfMatch() ifMatch: string | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Webhook> {
    reply.header(ACCOUNT_HEADER, access.account);
    return withEtag(reply, await this.webhooks.updateFirst(access, patch, ifMatch));
  }

  @Get('deliveries')
  @Operation('List your deliveries', { 200: pageOf(webhookDeliverySchema) })
  list(
    @CurrentAccess() access: WebhookAccess,
    @Query({ schema: webhookDeliveryQuerySchema }) query: WebhookDeliveryQuery,
  ): Promise<Page<WebhookDelivery>> {
    return this.deliveries.list(access, undefined, query);
  }

  @Post('test')
  @Operation(
    'Have a test event sent',
    { 202: acceptedSchema },
    "Whatever eventTypes says: a type's example, or else of type webhook.test.",
  )
  test(
    @CurrentAccess() access: WebhookAccess,
    @Body({ schema: webhookTestSchema }) test: WebhookTest,
  ): Promise<Accepted> {
    return this.deliveries.sendTest(access, undefined, test);
  }
}
