import { Module } from '@nestjs/common';
import { Backlog, StatisticsRepository, StatisticsService } from '@webhook-it/core/statistics';
import { StatisticsController } from './statistics.controller.js';

@Module({
  controllers: [StatisticsController],
  providers: [Backlog, StatisticsRepository, StatisticsService],
  exports: [Backlog],
})
export class StatisticsModule {}
