import { Module } from '@nestjs/common';
import {
  Claimer,
  Courier,
  DestinationStateRepository,
  Forwarder,
  Leases,
  Prober,
  Sweeper,
} from '@webhook-it/core/forwarding';
import { SenderModule } from '@webhook-it/runtime/sender';
import { AttemptLog } from './attempt-log.js';
import { AttemptMetrics } from './attempt-metrics.js';
import { ForwardingProcessor } from './forwarding.processor.js';
import { JobProgress } from './job-progress.js';

@Module({
  imports: [SenderModule],
  providers: [
    AttemptLog,
    AttemptMetrics,
    Claimer,
    Courier,
    DestinationStateRepository,
    Forwarder,
    ForwardingProcessor,
    JobProgress,
    Leases,
    Prober,
    Sweeper,
  ],
})
export class ForwardingModule {}
