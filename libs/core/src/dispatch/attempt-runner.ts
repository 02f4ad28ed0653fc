import { Injectable } from '@nestjs/common';
import { type ActiveDestination, type ActiveEndpoint, Configuration } from '../configuration/index.js';
import { Database } from '../platform/database/index.js';
import { SecretBox } from '../platform/encryption/index.js';
import { Faults } from '../platform/logging/index.js';
import { Batcher, SingleFlight } from '../platform/timing/index.js';
import { Tracer } from '../platform/tracing/index.js';
import { AnswerPasser } from '../replies/index.js';
import {
  type AttemptReport,
  isTestEvent,
  maskAnswer,
  reportOf,
  RequestPreparer,
  Sender,
  transformedAttempt,
  type WholeAnswer,
} from '../sending/index.js';
import {
  DeliveryRepository,
  type DueDelivery,
  isAwaited,
  markVerified,
  nextStep,
  rejectLate,
} from '../store/index.js';
import type { RecordedAttempt } from './attempt-feed.js';

/** The right to send to one destination. */
export interface Permit {
  readonly token: string;
  /** Aborted when another worker may have taken over. */
  readonly signal: AbortSignal;
  /** The destination as it is now, or undefined if nothing may be sent to it. */
  currentDestination(): ActiveDestination | undefined;
}

/** Why no attempt was made. Unless it was `withdrawn`, the cause is ours and has been reported. */
type NoAttempt = 'withdrawn' | 'capacity' | 'prepare';

interface Sent {
  report: AttemptReport;
  /** Only for a sender that waits. */
  answer?: WholeAnswer;
}

/** Makes one attempt: loads the body, has the request prepared, sends it, and decides what follows. */
@Injectable()
export class AttemptRunner {
  // One at a time, so that large bodies leave connections for claims and records.
  private readonly bodyLoader = new Batcher<string, Buffer | undefined>({
    run: (eventIds) => Promise.all(eventIds.map((id) => this.deliveries.bodyOf(id))),
    maxItems: 1,
  });
  // The recipients of a broadcast share one load.
  private readonly bodies = new SingleFlight((eventId) => this.bodyLoader.submit(eventId));

  constructor(
    private readonly database: Database,
    private readonly deliveries: DeliveryRepository,
    private readonly configuration: Configuration,
    private readonly preparer: RequestPreparer,
    private readonly sender: Sender,
    private readonly passer: AnswerPasser,
    private readonly tracer: Tracer,
    private readonly faults: Faults,
    private readonly box: SecretBox,
  ) {}

  /** Never rejects. */
  async attempt(delivery: DueDelivery, permit: Permit): Promise<RecordedAttempt | NoAttempt> {
    try {
      const body = delivery.body ?? (await this.bodies.get(delivery.event.id));
      const destination = permit.currentDestination();
      // With no body, the event has been erased.
      if (!body || !destination) return 'withdrawn';

      const startedAtMs = performance.now();
      const waitId =
        delivery.waitId && isAwaited(delivery, this.configuration.nowMs()) ? delivery.waitId : null;
      const sent = await this.send(delivery, body, destination, permit, waitId !== null);
      if (!sent) return 'withdrawn';

      const attempt = this.conclude(delivery, destination, permit, sent.report, startedAtMs);
      if (waitId === null || typeof attempt === 'string') return attempt;
      const awaited = { id: delivery.id, eventId: delivery.event.id, waitId };
      return (await this.passer.pass(awaited, sent.answer))
        ? { ...attempt, next: { status: 'failed' } }
        : attempt;
    } catch (error) {
      if (error === permit.signal.reason) return 'withdrawn';
      this.faults.report('prepare a request', error);
      return 'prepare';
    }
  }

  /** Undefined if the event has failed a late check of its signature, or may no longer be sent. */
  private async send(
    delivery: DueDelivery,
    body: Buffer,
    destination: ActiveDestination,
    permit: Permit,
    hasWaitingSender: boolean,
  ): Promise<Sent | undefined> {
    const { signal } = permit;
    const event = { body, ...delivery.event };
    const endpoint = this.endpointOf(delivery, destination);
    const number = delivery.attemptCount + 1;
    const prepared = await this.preparer.prepare(event, destination, {
      deliveryId: delivery.id,
      number,
      provider: endpoint?.provider,
      isResource: endpoint?.resourcePath === destination.name,
      signal,
    });
    // The wait for a transformation can be long enough for a pause, a new URL or mended code.
    if (destination.transform && permit.currentDestination()?.policy.revision !== destination.policy.revision)
      return undefined;
    if (prepared.kind === 'ended') return { report: prepared.report };
    if (prepared.kind === 'rejected') {
      await this.database.transaction((sql) => rejectLate(sql, event.id, prepared.reason));
      return undefined;
    }

    if (prepared.newlyVerifiedBy) await markVerified(this.database, event.id, prepared.newlyVerifiedBy);
    const span = this.tracer.startAttempt(
      { event, destination, deliveryId: delivery.id, number },
      prepared.request,
    );
    const outcome = await this.sender.send(span?.request ?? prepared.request, {
      signal,
      isAwaited: hasWaitingSender,
      ...destination.sendOptions,
    });
    span?.end(outcome);
    const report = reportOf(event, prepared.request, outcome);
    report.transformed = transformedAttempt(
      event,
      prepared.request,
      destination.policy.isWebhook ? this.box : undefined,
    );
    return { report, answer: outcome.whole && maskAnswer(outcome.whole, destination) };
  }

  private conclude(
    delivery: DueDelivery,
    destination: ActiveDestination,
    { token }: Permit,
    report: AttemptReport,
    startedAtMs: number,
  ): RecordedAttempt | NoAttempt {
    const { result } = report;
    if (result.kind === 'postponed') {
      this.faults.report('finish a request', report.error ?? result.cause);
      return 'capacity';
    }
    // The schedule may have changed while the request was under way.
    const { policy } = this.configuration.destinationsById.get(destination.id) ?? destination;
    return {
      deliveryId: delivery.id,
      event: delivery.event,
      destination,
      token,
      number: delivery.attemptCount + 1,
      startedAtMs,
      durationMs: performance.now() - startedAtMs,
      url: destination.maskedUrl,
      ageMs: Math.max(this.configuration.nowMs() - delivery.createdAtMs, 0),
      report,
      next: nextStep(delivery, result, policy.retrySchedule, Math.random()),
    };
  }

  /** A test has no endpoint, and is signed like the events of one that leads to its destination. */
  private endpointOf({ event }: DueDelivery, { name }: ActiveDestination): ActiveEndpoint | undefined {
    const { endpoints } = this.configuration;
    if (event.endpoint !== null) return endpoints.get(event.endpoint);
    if (!isTestEvent(event)) return undefined;

    const checking = [...endpoints.values()].filter(({ provider }) => provider?.secret !== undefined);
    return (
      checking.find(({ resourcePath }) => resourcePath === name) ??
      checking.find(({ fanOut }) => fanOut.includes(name))
    );
  }
}
