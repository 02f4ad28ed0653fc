import { Module } from '@nestjs/common';
import { EventHistoryModule } from '@webhook-it/core/history';
import { RemovalRepository, RemovalService } from '@webhook-it/core/removals';
import { CertificateRecheck, ReplayModule } from '@webhook-it/core/replay';
import { Retention, RetentionRepository } from '@webhook-it/core/retention';
import { BulkRunner } from './bulk-runner.js';

@Module({
  imports: [EventHistoryModule, ReplayModule],
  providers: [
    BulkRunner,
    CertificateRecheck,
    RemovalRepository,
    RemovalService,
    Retention,
    RetentionRepository,
  ],
})
export class MaintenanceModule {}
