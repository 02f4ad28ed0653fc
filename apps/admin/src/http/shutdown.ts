import { setMaxListeners } from 'node:events';
import type { Server } from 'node:http';
import { Global, Injectable, Module } from '@nestjs/common';
import { succeedsWithin } from '@webhook-it/core/timing';

const STOP_GRACE_MS = 15_000;
const IDLE_CHECK_MS = 50;

@Injectable()
export class Shutdown {
  private readonly controller = new AbortController();
  /** Aborts when the app starts to stop. A stream or a long poll must then end its answer. */
  readonly signal = this.controller.signal;

  constructor() {
    setMaxListeners(0, this.signal);
  }

  /** Stops listening, ends the streams, and waits until the other requests under way have been answered. */
  async drain(server: Server): Promise<void> {
    const closed = new Promise((resolve) => server.close(resolve));
    const closeIdle = setInterval(() => server.closeIdleConnections(), IDLE_CHECK_MS);
    this.controller.abort();
    await succeedsWithin(STOP_GRACE_MS, closed);
    clearInterval(closeIdle);
  }
}

@Global()
@Module({ providers: [Shutdown], exports: [Shutdown] })
export class ShutdownModule {}
