import { Body, Param, Post } from '@nestjs/common';
import {
  type ReplayDelivery,
  replayDeliverySchema,
  type ReplayedDelivery,
  replayedDeliverySchema,
} from '@webhook-it/contracts';
import type { WebhookAccess, WebhookDeliveries } from '@webhook-it/core/subscribers';
import { Operation } from '../http/index.js';
import { CurrentAccess } from './account-routes.js';

/** A delivery's id names its webhook, so this route is the same under `/webhook` and beside `/webhooks`. */
export abstract class DeliveryReplayRoute {
  protected abstract readonly deliveries: WebhookDeliveries;

  @Post('deliveries/:id/replay')
  @Operation(
    'Have a delivery sent again to its webhook',
    { 202: replayedDeliverySchema },
    'One that is still pending is sent now, and no second one is made.',
  )
  replay(
    @CurrentAccess() access: WebhookAccess,
    @Param('id') id: string,
    @Body({ schema: replayDeliverySchema }) request: ReplayDelivery,
  ): Promise<ReplayedDelivery> {
    return this.deliveries.replay(access, id, request);
  }
}
