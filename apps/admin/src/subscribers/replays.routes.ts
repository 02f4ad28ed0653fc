import { Body, Delete, Get, Injectable, Param, Post, Query, Res } from '@nestjs/common';
import {
  AS_OF_HEADER,
  type NewWebhookReplay,
  newWebhookReplaySchema,
  type Page,
  pageOf,
  type PageQuery,
  pageQuerySchema,
  type ReplayCount,
  replayCountSchema,
  type ReplayOutcome,
  replayOutcomeSchema,
  type WebhookReplay,
  webhookReplaySchema,
} from '@webhook-it/contracts';
import { type WebhookAccess, WebhookReplays } from '@webhook-it/core/subscribers';
import { HasDryRun } from '@webhook-it/runtime/http';
import type { FastifyReply } from 'fastify';
import { Operation } from '../http/index.js';
import { CurrentAccess } from './account-routes.js';

@Injectable()
export class ReplaysRoutes {
  constructor(private readonly replays: WebhookReplays) {}

  @Post('webhooks/:id/replays')
  @HasDryRun()
  @Operation(
    "Replay a webhook's events, or count them",
    { 200: replayCountSchema, 202: webhookReplaySchema },
    'By default, all that are undelivered. One that is pending is made due.',
  )
  async start(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Body({ schema: newWebhookReplaySchema }) { dryRun, asOf, ...request }: NewWebhookReplay,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ReplayCount | WebhookReplay> {
    if (dryRun) {
      const { asOf: counted, ...count } = await this.replays.count(access, id, request, asOf);
      reply.header(AS_OF_HEADER, counted);
      return count;
    }
    reply.status(202);
    return this.replays.start(access, id, request, asOf);
  }

  @Get('webhooks/:id/replays')
  @Operation("List a webhook's replays", { 200: pageOf(webhookReplaySchema) })
  list(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Query({ schema: pageQuerySchema }) query: PageQuery,
  ): Promise<Page<WebhookReplay>> {
    return this.replays.list(access, id, query);
  }

  @Get('webhooks/:id/replays/:replayId')
  @Operation("Read the progress of a webhook's replay", { 200: webhookReplaySchema })
  get(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Param('replayId') replayId: string,
  ): Promise<WebhookReplay> {
    return this.replays.get(access, id, replayId);
  }

  @Get('webhooks/:id/replays/:replayId/outcome')
  @Operation(
    "Count what became of a replay's events",
    { 200: replayOutcomeSchema },
    'It counts as a dry run.',
  )
  outcome(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Param('replayId') replayId: string,
  ): Promise<ReplayOutcome> {
    return this.replays.outcome(access, id, replayId);
  }

  @Delete('webhooks/:id/replays/:replayId')
  @Operation("Stop a webhook's replay", { 204: null }, 'The deliveries that it has already made go on.')
  stop(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Param('replayId') replayId: string,
  ): Promise<void> {
    return this.replays.stop(access, id, replayId);
  }
}
