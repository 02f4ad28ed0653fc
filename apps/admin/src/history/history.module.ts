import { Module } from '@nestjs/common';
import { EventPresenter, HistoryRepository, HistoryService } from '@webhook-it/core/history';
import { EventsController } from './events.controller.js';

@Module({
  controllers: [EventsController],
  providers: [EventPresenter, HistoryRepository, HistoryService],
})
export class HistoryModule {}
