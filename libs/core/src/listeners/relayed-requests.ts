import { Injectable } from '@nestjs/common';
import { type AttemptId, DESTINATION_DEFAULTS, type Poll } from '@webhook-it/contracts';
import { Configuration } from '../configuration/index.js';
import { Database, showEventId } from '../platform/database/index.js';
import { succeedsWithin } from '../platform/timing/index.js';
import { Tracer } from '../platform/tracing/index.js';
import { AnswerPasser } from '../replies/index.js';
import {
  type Addressee,
  type AttemptReport,
  parseTarget,
  type Preparation,
  reportOf,
  RequestPreparer,
} from '../sending/index.js';
import {
  type DueDelivery,
  endDeliveries,
  isAwaited,
  markVerified,
  nextStep,
  privateAmong,
  recordAttempts,
  rejectLate,
} from '../store/index.js';
import type { Frame } from './frames/index.js';
import { type Signing, withMaskedEnv, withoutRealSecrets, withOwnSecret } from './listener-signing.js';
import { ListenerTargets } from './listener-targets.js';
import { RelayRepository } from './relay.repository.js';
import { SlowFrames } from './slow-frames.js';

/** A slow transformation must not age the signatures that are already made. What is left is claimed again. */
const MAX_PREPARING_MS = 1000;
/** How long other endpoints wait for one's transformation. */
const PATIENCE_MS = 100;

/** Turns a listener's due deliveries into signed requests. One that cannot or need not be sent is ended or retried here. */
@Injectable()
export class RelayedRequests {
  constructor(
    private readonly database: Database,
    private readonly repository: RelayRepository,
    private readonly configuration: Configuration,
    private readonly targets: ListenerTargets,
    private readonly preparer: RequestPreparer,
    private readonly passer: AnswerPasser,
    private readonly slow: SlowFrames,
    private readonly tracer: Tracer,
  ) {}

  /** Each of `due` has its body. With `mayOvertake`, an endpoint whose transformation is slow is left to `SlowFrames`. */
  async framesOf(due: DueDelivery[], poll: Poll, mayOvertake: boolean): Promise<Frame[]> {
    const urls = new Map(poll.targets);
    const sameTarget = this.targets.sameTargetDestinations(poll);
    const privateIds = await privateAmong(
      this.database,
      due.flatMap(({ event }) => (event.verifiedBy === null ? event.id : [])),
    );
    const frameOf = async (delivery: DueDelivery): Promise<Frame | void> => {
      const { id: eventId, endpoint } = delivery.event;
      const url = urls.get(endpoint!);
      const destinationIds = sameTarget.get(endpoint!);
      if (url === undefined) return this.cancel(delivery, 'the listener no longer listens to this endpoint');
      if (destinationIds && (await this.repository.reaches(eventId, destinationIds)))
        return this.cancel(delivery, "the gateway delivers it to the listener's URL itself");
      return this.prepare(delivery, url, poll, privateIds.has(eventId));
    };

    // Endpoints go side by side, so that one's transformation does not use up another's time.
    const frames = new Map<DueDelivery, Frame | void>();
    const startedAtMs = performance.now();
    const prepareAllOf = async (endpoint: string | null): Promise<void> => {
      const mayBeLeft = mayOvertake && this.targets.resourceOf(endpoint!)?.transform;
      const leftMs = (): number =>
        startedAtMs + (mayBeLeft ? PATIENCE_MS : MAX_PREPARING_MS) - performance.now();
      for (const delivery of due.filter(({ event }) => event.endpoint === endpoint)) {
        const making = Promise.resolve(this.slow.takeRequest(poll.linkId, delivery) ?? frameOf(delivery));
        if (mayBeLeft && !(await succeedsWithin(Math.max(leftMs(), 0), Promise.allSettled([making]))))
          return this.slow.add(poll.linkId, delivery, making);
        frames.set(delivery, await making);
        if (leftMs() <= 0) return;
      }
    };
    await Promise.all([...new Set(due.map(({ event }) => event.endpoint))].map(prepareAllOf));
    return due.flatMap((delivery) => frames.get(delivery) ?? []);
  }

  private async prepare(
    delivery: DueDelivery,
    url: string,
    { linkId, secret }: Poll,
    isPrivate: boolean,
  ): Promise<Frame | void> {
    const event = { ...delivery.event, body: delivery.body! };
    const endpoint = event.endpoint!;
    const resource = this.targets.resourceOf(endpoint);
    if (!resource) {
      const error = `endpoint '${endpoint}' has no destination to sign for`;
      const report = reportOf(event, undefined, { error, cause: 'no destination', refused: false });
      return this.recordUnsent(delivery, report, linkId);
    }

    // Only the destination's keys are lent. Its headers, its env and its URL's credentials never leave the gateway.
    const addressee: Addressee = {
      id: resource.id,
      target: parseTarget(url),
      keysAt: (nowMs) => resource.keysAt(nowMs),
      addedHeaders: [],
      transform: resource.transform && withMaskedEnv(resource.transform),
    };
    const attempt = { deliveryId: delivery.id, number: delivery.attemptCount + 1 };
    const { provider } = this.configuration.endpoints.get(endpoint)!;
    const signing = { event, addressee, provider, isResource: false };
    const prepared = await this.sign(signing, attempt, secret, isPrivate);
    if (prepared.kind === 'rejected') return rejectLate(this.database, event.id, prepared.reason);
    const facts = {
      ...attempt,
      eventId: showEventId(event.id),
      endpoint,
      type: event.type,
      timeoutMs: resource.sendOptions.timeoutMs,
    };
    if (prepared.kind === 'ended') {
      await this.recordUnsent(delivery, prepared.report, linkId);
      const { method, suffix, query } = event;
      const unsent = prepared.report.error ?? 'not sent';
      return { request: { ...facts, method, suffix, query, headers: [], unsent }, body: Buffer.alloc(0) };
    }
    if (prepared.newlyVerifiedBy) await markVerified(this.database, event.id, prepared.newlyVerifiedBy);

    const { method, headers, body } = prepared.request;
    const { suffix, query } = prepared.request.changed ?? event;
    return {
      request: {
        ...facts,
        method,
        suffix,
        query,
        headers: [...this.tracer.relayHeaders({ event, ...attempt }, headers)],
        isAwaited: isAwaited(delivery, this.configuration.nowMs()) || undefined,
      },
      body,
    };
  }

  private async sign(
    signing: Signing,
    attempt: AttemptId,
    ownSecret: string | undefined,
    isPrivate: boolean,
  ): Promise<Preparation> {
    const prepare = ({ event, addressee, ...rest }: Signing, skipsTransform = false): Promise<Preparation> =>
      this.preparer.prepare(event, addressee, { ...attempt, ...rest, skipsTransform });
    // Also with a secret of the listener's own, since this is what checks an event that arrived unchecked.
    const usual = await prepare(isPrivate ? withoutRealSecrets(signing) : signing, ownSecret !== undefined);
    if (ownSecret === undefined || usual.kind !== 'request') return usual;

    const { verifiedBy } = usual.request;
    const checked = { ...signing, event: { ...signing.event, verifiedBy } };
    const isTrusted = isPrivate || verifiedBy === signing.provider?.name;
    const own = await prepare(withOwnSecret(checked, ownSecret, isTrusted, Date.now()));
    return own.kind === 'request' ? { ...own, newlyVerifiedBy: usual.newlyVerifiedBy } : own;
  }

  private async recordUnsent(delivery: DueDelivery, report: AttemptReport, linkId: string): Promise<void> {
    if (report.result.kind === 'postponed') return;
    const { id, event, waitId } = delivery;
    if (waitId && isAwaited(delivery, this.configuration.nowMs()))
      await this.passer.pass({ id, eventId: event.id, waitId }, undefined);
    const { retrySchedule } =
      this.targets.resourceOf(delivery.event.endpoint!)?.policy ?? DESTINATION_DEFAULTS;
    await recordAttempts(this.database, [
      {
        deliveryId: delivery.id,
        number: delivery.attemptCount + 1,
        startedAtMs: performance.now(),
        durationMs: 0,
        report,
        next: nextStep(delivery, report.result, retrySchedule, Math.random()),
        token: linkId,
      },
    ]);
  }

  private async cancel({ id }: DueDelivery, reason: string): Promise<void> {
    await endDeliveries(this.database, { deliveryIds: [id] }, { status: 'cancelled', reason });
  }
}
