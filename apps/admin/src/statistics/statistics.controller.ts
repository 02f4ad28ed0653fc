import { Controller, Get, Query } from '@nestjs/common';
import { type Statistics, statisticsQuerySchema, type StatisticsRange } from '@webhook-it/contracts';
import { StatisticsService } from '@webhook-it/core/statistics';
import { Allow } from '@webhook-it/runtime/http';

@Controller('internal/statistics')
export class StatisticsController {
  constructor(private readonly statistics: StatisticsService) {}

  @Get()
  @Allow('viewer', 'developer')
  read(@Query({ schema: statisticsQuerySchema }) query: { range: StatisticsRange }): Promise<Statistics> {
    return this.statistics.read(query.range);
  }
}
