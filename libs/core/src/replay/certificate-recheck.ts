import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { GatewayError } from '@webhook-it/contracts';
import { actingAs, GATEWAY } from '../audit/index.js';
import { Configuration } from '../configuration/index.js';
import { StillRejected } from '../ingest/index.js';
import { Database, firstEventIdAt, showEventId } from '../platform/database/index.js';
import { Faults } from '../platform/logging/index.js';
import { PeriodicTask } from '../platform/timing/index.js';
import { CERTIFICATE_NOT_FETCHED, signsWithCertificate } from '../providers/index.js';
import { ProviderHosts } from '../sending/index.js';
import { awaitingCertificate, settleRejection } from '../store/index.js';
import { ReplayService } from './replay.service.js';

const PAUSE_MS = 5000;
const REQUESTS_PER_STEP = 50;
/** A made-up URL may never answer, and must not be asked for ever. */
const GIVE_UP_AFTER_MS = 7 * 86_400_000;

/**
 * Replays the requests that were answered 503 because their provider's certificate was not to be had: SNS stops
 * retrying within a minute. Any number of workers may do so.
 */
@Injectable()
export class CertificateRecheck implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly task: PeriodicTask;
  /** By endpoint, where the last step ended. Requests that go on waiting thus hold back no later one. */
  private readonly positions = new Map<string, string>();
  private isCatchingUp = false;

  constructor(
    private readonly database: Database,
    private readonly configuration: Configuration,
    private readonly replays: ReplayService,
    private readonly providers: ProviderHosts,
    faults: Faults,
  ) {
    this.task = new PeriodicTask(faults, {
      name: 'check the requests that await a certificate',
      pauseMs: () => (this.isCatchingUp ? 0 : PAUSE_MS),
      run: (stopped) => this.step(stopped),
    });
  }

  onApplicationBootstrap(): void {
    this.task.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.task.stop();
  }

  private async step(stopped: AbortSignal): Promise<void> {
    this.isCatchingUp = false;
    const oldest = firstEventIdAt(this.configuration.nowMs() - GIVE_UP_AFTER_MS);
    for (const { path, provider } of this.configuration.endpoints.values()) {
      if (provider?.secret === undefined || !signsWithCertificate(provider)) continue;
      const after = this.positions.get(path) ?? oldest;
      const ids = await awaitingCertificate(this.database, path, after, REQUESTS_PER_STEP);
      if (ids.length === REQUESTS_PER_STEP) this.positions.set(path, ids.at(-1)!);
      else this.positions.delete(path);

      for (const id of ids) {
        if (stopped.aborted) return;
        if (await this.settle(id, path)) this.isCatchingUp = true;
      }
    }
  }

  /** False if it has to go on waiting. */
  private async settle(id: string, endpoint: string): Promise<boolean> {
    try {
      await actingAs(GATEWAY, () => this.replays.replayEvent(showEventId(id), { skipDelivered: true }));
      return true;
    } catch (error) {
      if (!(error instanceof GatewayError) || error.code === 'unavailable') throw error;
      // Another worker was first, or the endpoint has no destination just now.
      if (!(error instanceof StillRejected)) return false;

      const { reason, confirmationUrl } = error;
      if (reason.startsWith(CERTIFICATE_NOT_FETCHED)) return false;
      if (confirmationUrl && (await this.providers.confirm(confirmationUrl, endpoint))) return false;
      await settleRejection(this.database, id, reason);
      return true;
    }
  }
}
