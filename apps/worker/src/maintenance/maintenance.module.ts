import { Module } from '@nestjs/common';
import { BulkReplayRepository, BulkReplayService, RedeliveryRepository } from '@webhook-it/core/replays';
import { Retention, RetentionRepository } from '@webhook-it/core/retention';
import { ReplayRunner } from './replay-runner.js';

@Module({
  providers: [
    BulkReplayRepository,
    BulkReplayService,
    RedeliveryRepository,
    ReplayRunner,
    Retention,
    RetentionRepository,
  ],
})
export class MaintenanceModule {}
