import { BullModule } from '@nestjs/bullmq';
import { Global, Module } from '@nestjs/common';
import { ForwardingQueue } from '@webhook-it/core/deliveries';
import { Logger, rareWarning } from '@webhook-it/core/logging';
import {
  type ConnectionOptions,
  createPostgresBackend,
  Queue,
  setDefaultBackendFactory,
  Worker,
} from 'bullmq';
import { Settings } from '../settings/index.js';
import { BullForwardingQueue, FORWARDING_QUEUE } from './bull-forwarding-queue.js';

const WARNING_INTERVAL_MS = 60_000;

function connectionOf({ redisUrl, databaseUrl }: Settings): ConnectionOptions {
  if (redisUrl) {
    // The socket timeout is above BullMQ's longest blocking wait, so only a dead link reaches it.
    return {
      url: redisUrl,
      socketTimeout: 20_000,
      retryStrategy: (times: number) => Math.min(times * 100, 1000),
    };
  }
  setDefaultBackendFactory(createPostgresBackend);
  return {
    connectionString: databaseUrl,
    migrate: true,
    max: 3,
    connectionTimeoutMillis: 10_000,
  } as ConnectionOptions;
}

/** Gives every queue and worker an error listener: trouble with the queue is a warning, never a crash. */
function logQueueErrors(logger: Logger, { redisUrl }: Settings): void {
  const backend = redisUrl ? 'Redis in WI_REDIS_URL' : 'the queue in PostgreSQL';
  const warn = rareWarning(logger, `cannot use ${backend}; delivery goes on without it`, WARNING_INTERVAL_MS);

  BullModule.queueClass = class extends Queue {
    constructor(...parameters: ConstructorParameters<typeof Queue>) {
      super(...parameters);
      this.on('error', warn);
    }
  };
  BullModule.workerClass = class extends Worker {
    constructor(...parameters: ConstructorParameters<typeof Worker>) {
      super(...parameters);
      this.on('error', warn);
    }
  };
}

/** BullMQ, on Redis when there is one and on PostgreSQL otherwise. */
@Global()
@Module({
  imports: [
    BullModule.forRootAsync({
      inject: [Settings, Logger],
      useFactory: (settings: Settings, logger: Logger) => {
        logQueueErrors(logger, settings);
        return { connection: connectionOf(settings) };
      },
    }),
    BullModule.registerQueue({ name: FORWARDING_QUEUE }),
  ],
  providers: [{ provide: ForwardingQueue, useClass: BullForwardingQueue }],
  exports: [BullModule, ForwardingQueue],
})
export class QueueModule {}
