import { Module } from '@nestjs/common';
import {
  ListenerBell,
  ListenerRepository,
  ListenerService,
  Relay,
  RelayRepository,
} from '@webhook-it/core/listeners';
import { LinkController } from './link.controller.js';
import { ListenersController } from './listeners.controller.js';

@Module({
  controllers: [LinkController, ListenersController],
  providers: [ListenerBell, ListenerRepository, ListenerService, Relay, RelayRepository],
})
export class ListenersModule {}
