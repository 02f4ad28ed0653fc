import { Injectable } from '@nestjs/common';
import {
  type AppIsUp,
  type Caller,
  DESTINATION_DEFAULTS,
  type Report,
  type ReportedAttempt,
} from '@webhook-it/contracts';
import { Configuration } from '../configuration/index.js';
import { Database, storableText } from '../platform/database/index.js';
import { type TracedEvent, Tracer } from '../platform/tracing/index.js';
import { type Outcome, reportOf } from '../sending/index.js';
import {
  EventCodec,
  type FailureRun,
  type FinishedAttempt,
  hasRecovered,
  makeDue,
  nextFailureRun,
  nextStep,
  NO_FAILURES,
  recordAttempts,
} from '../store/index.js';
import { ListenerTargets } from './listener-targets.js';
import { ListenerRepository, type StoredListener } from './listener.repository.js';
import { ListenerService } from './listener.service.js';
import { type AttemptedRow, RelayRepository } from './relay.repository.js';

interface RelayedAttempt extends FinishedAttempt {
  event: TracedEvent;
  endpoint: string;
  wasEarly: boolean;
}

/** Takes in what `wi listen` tells of its apps, under the worker's retry and recovery policies. Each call is safe to repeat. */
@Injectable()
export class ListenerReports {
  constructor(
    private readonly database: Database,
    private readonly links: ListenerService,
    private readonly listeners: ListenerRepository,
    private readonly repository: RelayRepository,
    private readonly configuration: Configuration,
    private readonly targets: ListenerTargets,
    private readonly codec: EventCodec,
    private readonly tracer: Tracer,
  ) {}

  async record(caller: Caller, report: Report): Promise<void> {
    const listener = await this.links.linked(caller, report);
    const [rows] = await Promise.all([
      this.repository.attempted(listener.id, report.attempts),
      this.configuration.refresh(),
    ]);
    const attempts = report.attempts.flatMap((attempt) => {
      const row = rows.get(attempt.deliveryId);
      return (row && this.finish(attempt, row, report.linkId)) ?? [];
    });

    const counted = await recordAttempts(this.database, attempts);
    const recorded = attempts.filter((_, index) => counted[index]);
    for (const attempt of recorded) this.trace(attempt, listener);
    await this.followRecovery(listener, recorded);
    this.links.wake(listener);
  }

  async appIsUp(caller: Caller, notice: AppIsUp): Promise<void> {
    const listener = await this.links.linked(caller, notice);
    await makeDue(this.database, { recipientId: listener.id, endpoints: [notice.endpoint] }, 'reachable');
    this.links.wake(listener);
  }

  private finish(attempt: ReportedAttempt, row: AttemptedRow, linkId: string): RelayedAttempt | undefined {
    const { deliveryId, number, agoMs, durationMs, url, outcome: reported } = attempt;
    const outcome: Outcome =
      'error' in reported ? reported : { ...reported, body: Buffer.from(reported.body, 'base64') };
    const event = this.codec.open(row);
    const report = reportOf({ ...event, size: row.size }, undefined, outcome);
    if (report.result.kind === 'postponed') return undefined;

    const endpoint = row.endpoint!;
    const { retrySchedule } = this.targets.resourceOf(endpoint)?.policy ?? DESTINATION_DEFAULTS;
    return {
      deliveryId,
      number,
      startedAtMs: performance.now() - agoMs,
      durationMs,
      url: url && storableText(url),
      report,
      next: nextStep(row, report.result, retrySchedule, Math.random()),
      token: linkId,
      event,
      endpoint,
      wasEarly: row.earlyByMs > 0,
    };
  }

  private trace(attempt: RelayedAttempt, { name }: StoredListener): void {
    const { startedAtMs, durationMs, report } = attempt;
    const status = report.responseStatus ?? undefined;
    this.tracer.relayed(attempt, {
      listener: name,
      agoMs: performance.now() - startedAtMs,
      durationMs,
      status,
    });
  }

  /** Each endpoint may have an app of its own, so each has its own run of failures. */
  private async followRecovery(listener: StoredListener, attempts: RelayedAttempt[]): Promise<void> {
    const stored = new Map(Object.entries(listener.failureRuns));
    const changed = new Map<string, FailureRun>();
    const recovered: string[] = [];
    for (const { endpoint, report, wasEarly } of attempts) {
      const before = changed.get(endpoint) ?? stored.get(endpoint) ?? NO_FAILURES;
      const after = nextFailureRun(before, report.result, wasEarly);
      if (
        after.failuresInARow !== before.failuresInARow ||
        after.refusesConnections !== before.refusesConnections
      )
        changed.set(endpoint, after);
      if (hasRecovered(before, after)) recovered.push(endpoint);
    }

    if (recovered.length > 0)
      await makeDue(this.database, { recipientId: listener.id, endpoints: recovered }, 'recovered');
    if (changed.size > 0) await this.listeners.saveFailureRuns(listener.id, changed);
  }
}
