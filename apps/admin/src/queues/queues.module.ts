import { Module } from '@nestjs/common';
import { FAILED_DELIVERIES_QUEUE } from '@webhook-it/runtime/failed-deliveries';
import { registerQueue } from '@webhook-it/runtime/queue';
import { StatisticsModule } from '../statistics/statistics.module.js';
import { BacklogMetrics } from './backlog-metrics.js';
import { FailingDestinationsRepository } from './failing-destinations.repository.js';
import { QueueBoard } from './queue-board.js';

@Module({
  imports: [registerQueue(FAILED_DELIVERIES_QUEUE), StatisticsModule],
  providers: [BacklogMetrics, FailingDestinationsRepository, QueueBoard],
})
export class QueuesModule {}
