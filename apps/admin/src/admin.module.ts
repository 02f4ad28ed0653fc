import { Module } from '@nestjs/common';
import { HistoryModule } from './history/history.module.js';
import { ShutdownModule } from './http/index.js';
import { ListenersModule } from './listeners/listeners.module.js';
import { SamplesModule } from './providers/samples.module.js';
import { QueuesModule } from './queues/queues.module.js';
import { StatisticsModule } from './statistics/statistics.module.js';
import { SubscribersModule } from './subscribers/subscribers.module.js';
import { WebModule } from './web/web.module.js';

@Module({
  imports: [
    ShutdownModule,
    HistoryModule,
    ListenersModule,
    QueuesModule,
    SamplesModule,
    StatisticsModule,
    SubscribersModule,
    WebModule,
  ],
})
export class AdminModule {}
