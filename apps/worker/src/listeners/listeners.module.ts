import { Module, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { ListenerRepository, ListenerService } from '@webhook-it/core/listeners';
import { Logger } from '@webhook-it/core/logging';
import { Repeater } from '@webhook-it/core/timing';

/** Drops the listeners that nobody has run for a week, whose backlogs would grow for ever. */
@Module({ providers: [ListenerRepository, ListenerService] })
export class ListenersModule implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly chore: Repeater;

  constructor(listeners: ListenerService, logger: Logger) {
    const run = (): Promise<void> => listeners.dropAbandoned();
    this.chore = new Repeater(logger, { name: 'drop abandoned listeners', pauseMs: 5000, run });
  }

  onApplicationBootstrap(): void {
    this.chore.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.chore.stop();
  }
}
