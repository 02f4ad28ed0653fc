import { BullModule } from '@nestjs/bullmq';
import { Module } from '@nestjs/common';
import { FAILED_DELIVERIES_QUEUE } from '@webhook-it/runtime/failed-deliveries';
import { BacklogMetrics } from './backlog-metrics.js';
import { BacklogRepository } from './backlog.repository.js';
import { QueueBoard } from './queue-board.js';

@Module({
  imports: [BullModule.registerQueue({ name: FAILED_DELIVERIES_QUEUE })],
  providers: [BacklogMetrics, BacklogRepository, QueueBoard],
})
export class QueuesModule {}
