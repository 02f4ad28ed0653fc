import { Body, Get, Injectable, Param, Post, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import {
  type Accepted,
  acceptedSchema,
  type Page,
  pageOf,
  type WebhookBacklog,
  webhookBacklogSchema,
  type WebhookDelivery,
  type WebhookDeliveryQuery,
  webhookDeliveryQuerySchema,
  webhookDeliverySchema,
  type WebhookTest,
  webhookTestSchema,
} from '@webhook-it/contracts';
import { type WebhookAccess, WebhookDeliveries } from '@webhook-it/core/subscribers';
import type { FastifyReply } from 'fastify';
import { Operation } from '../http/index.js';
import { CurrentAccess } from './account-routes.js';
import { DeliveryReplayRoute } from './delivery-replay.route.js';

const BYTES = 'application/octet-stream';

@Injectable()
export class DeliveriesRoutes extends DeliveryReplayRoute {
  constructor(protected readonly deliveries: WebhookDeliveries) {
    super();
  }

  @Get('webhooks/:id/deliveries')
  @Operation("List a webhook's deliveries", { 200: pageOf(webhookDeliverySchema) })
  list(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Query({ schema: webhookDeliveryQuerySchema }) query: WebhookDeliveryQuery,
  ): Promise<Page<WebhookDelivery>> {
    return this.deliveries.list(access, id, query);
  }

  @Get('webhooks/:id/backlog')
  @Operation('Count what waits for a webhook', { 200: webhookBacklogSchema })
  backlog(@CurrentAccess() access: WebhookAccess, @Param('id') id: string): Promise<WebhookBacklog> {
    return this.deliveries.backlog(access, id);
  }

  @Post('webhooks/:id/test')
  @Operation(
    'Have a test event sent to a webhook',
    { 202: acceptedSchema },
    "One attempt, whatever eventTypes says: of a type's example, or else of webhook.test.",
  )
  test(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Body({ schema: webhookTestSchema }) test: WebhookTest,
  ): Promise<Accepted> {
    return this.deliveries.sendTest(access, id, test);
  }

  @Get('deliveries/:id/payload')
  @ApiOperation({ summary: "Download a delivery's payload" })
  @ApiOkResponse({
    description: 'The bytes',
    content: { [BYTES]: { schema: { type: 'string', format: 'binary' } } },
  })
  async payload(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Buffer> {
    const payload = await this.deliveries.payload(access, id);
    // No browser may run these bytes on the admin's origin.
    reply.headers({
      'content-type': BYTES,
      'content-disposition': `attachment; filename="${id}.bin"`,
      'content-security-policy': "sandbox; default-src 'none'",
    });
    return payload;
  }
}
