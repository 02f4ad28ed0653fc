import { BullModule } from '@nestjs/bullmq';
import { Module } from '@nestjs/common';
import { RedeliveryRepository, ReplayService } from '@webhook-it/core/replays';
import { FAILED_DELIVERIES_QUEUE } from '@webhook-it/runtime/failed-deliveries';
import { FailedDeliveryProcessor } from './failed-delivery.processor.js';
import { FailureReporter } from './failure-reporter.js';

@Module({
  imports: [BullModule.registerQueue({ name: FAILED_DELIVERIES_QUEUE })],
  providers: [RedeliveryRepository, ReplayService, FailureReporter, FailedDeliveryProcessor],
})
export class FailedDeliveriesModule {}
