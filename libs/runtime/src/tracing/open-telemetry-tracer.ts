import { hash } from 'node:crypto';
import type { OnApplicationShutdown } from '@nestjs/common';
import {
  type Attributes,
  ROOT_CONTEXT,
  type Span,
  type SpanContext,
  SpanKind,
  type SpanOptions,
  SpanStatusCode,
  trace,
  TraceFlags,
} from '@opentelemetry/api';
import { parseTraceParent } from '@opentelemetry/core';
import { RandomIdGenerator, SamplingDecision, TraceIdRatioBasedSampler } from '@opentelemetry/sdk-trace-base';
import { receivedAtMsOf, showDeliveryId, showEventId } from '@webhook-it/core/platform/database';
import type { Faults } from '@webhook-it/core/platform/logging';
import {
  headerValue,
  type Message,
  type RawHeaders,
  replaceHeaders,
} from '@webhook-it/core/platform/messages';
import {
  type AttemptSpan,
  type RelayedAttemptId,
  type RelayedOutcome,
  type TracedAttempt,
  type TracedEvent,
  Tracer,
} from '@webhook-it/core/platform/tracing';
import type { AppName } from '../settings/index.js';
import { createProvider } from './create-provider.js';
import type { TraceSettings } from './trace-settings.js';

/** A span's ids and parent, known before the SDK is asked for it, which it is only if the span is sampled. */
interface PlannedSpan extends SpanContext {
  parent: SpanContext | undefined;
}

const randomIds = new RandomIdGenerator();
const ignore = (): void => undefined;

/**
 * An event's span follows from its id and its stored `traceparent` alone. So any worker can continue the trace, days
 * later, and nothing more is stored. Spans get no ambient context, since batches would mix those of many events.
 */
export class OpenTelemetryTracer extends Tracer implements OnApplicationShutdown {
  private readonly provider;
  private readonly spans;
  private readonly sampler: TraceIdRatioBasedSampler;
  /** The SDK takes ids from a generator, which hands it those of this span. */
  private starting?: PlannedSpan;

  constructor(
    app: AppName,
    private readonly settings: TraceSettings,
    private readonly faults: Faults,
  ) {
    super();
    const ids = {
      generateTraceId: () => this.starting!.traceId,
      generateSpanId: () => this.starting!.spanId,
    };
    this.provider = createProvider(app, settings, ids, faults);
    this.spans = this.provider.getTracer('webhook-it');
    this.sampler = new TraceIdRatioBasedSampler(settings.ratio);
  }

  override contextIn(headers: RawHeaders): RawHeaders {
    if (!this.parentIn(headers)) return [];
    const state = headerValue(headers, 'tracestate');
    return ['traceparent', headerValue(headers, 'traceparent')!, ...(state ? ['tracestate', state] : [])];
  }

  override accepted(event: TracedEvent & { account: string | null }, clock: { nowMs(): number }): void {
    const planned = this.spanOf(event);
    if (!planned.traceFlags) return;
    const ageMs = Math.max(clock.nowMs() - receivedAtMsOf(event.id), 0);
    this.start(event.endpoint === null ? 'publish' : `receive ${event.endpoint}`, planned, {
      kind: SpanKind.SERVER,
      startTime: new Date(Date.now() - ageMs),
      attributes: { ...attributesOf(event), 'webhook_it.account': event.account ?? undefined },
    }).end();
  }

  override refused(
    { method, rawHeaders }: { method?: string; rawHeaders: RawHeaders },
    status: number,
    ageMs: number,
  ): void {
    const planned = this.plan(rawHeaders, randomIds.generateTraceId());
    if (!planned.traceFlags) return;
    const span = this.start('refuse', planned, {
      kind: SpanKind.SERVER,
      startTime: new Date(Date.now() - ageMs),
      attributes: { 'http.request.method': method, 'http.response.status_code': status },
    });
    if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
    span.end();
  }

  override startAttempt(
    { event, destination, deliveryId, number }: TracedAttempt,
    request: Message,
  ): AttemptSpan {
    const parent = this.spanOf(event);
    const planned = { ...parent, spanId: randomIds.generateSpanId(), parent };
    const { method, url, body } = request;
    const traced = { method, url, headers: this.naming(planned, request.headers), body };
    if (!planned.traceFlags) return { request: traced, end: ignore };

    const span = this.start(`deliver ${destination.name}`, planned, {
      kind: SpanKind.CLIENT,
      attributes: {
        ...attributesOf(event),
        'http.request.method': method,
        'server.address': destination.target.hostname,
        'server.port': destination.target.port,
        'webhook_it.destination': destination.name,
        'webhook_it.delivery.id': showDeliveryId(deliveryId),
        'webhook_it.attempt': number,
      },
    });
    return { request: traced, end: (outcome) => endAttempt(span, outcome) };
  }

  override relayHeaders(attempt: RelayedAttemptId, headers: RawHeaders): RawHeaders {
    return this.naming(this.relayedSpanOf(attempt), headers);
  }

  override relayed(attempt: RelayedAttemptId, { listener, agoMs, durationMs, status }: RelayedOutcome): void {
    const planned = this.relayedSpanOf(attempt);
    if (!planned.traceFlags) return;
    const startedAtMs = Date.now() - agoMs;
    const span = this.start('relay', planned, {
      kind: SpanKind.CLIENT,
      startTime: new Date(startedAtMs),
      attributes: {
        ...attributesOf(attempt.event),
        'webhook_it.listener': listener,
        'webhook_it.delivery.id': showDeliveryId(attempt.deliveryId),
        'webhook_it.attempt': attempt.number,
      },
    });
    const cause = status === undefined ? 'no answer' : undefined;
    endAttempt(span, { status, cause }, new Date(startedAtMs + durationMs));
  }

  async onApplicationShutdown(): Promise<void> {
    await this.provider.shutdown().catch((error: unknown) => this.faults.report('export traces', error));
  }

  private naming({ traceId, spanId, traceFlags }: PlannedSpan, headers: RawHeaders): RawHeaders {
    if (!this.settings.propagates) return headers;
    return replaceHeaders(headers, ['traceparent', `00-${traceId}-${spanId}-0${traceFlags}`]);
  }

  private relayedSpanOf({ event, deliveryId, number }: RelayedAttemptId): PlannedSpan {
    const parent = this.spanOf(event);
    return { ...parent, spanId: hash('sha256', `${event.id} ${deliveryId} ${number}`).slice(0, 16), parent };
  }

  private spanOf({ id, headers }: TracedEvent): PlannedSpan {
    return this.plan(headers, id.replaceAll('-', ''));
  }

  /** `ownId` becomes the trace's id if the sender named none. Its last half, which is random, is the span's. */
  private plan(headers: RawHeaders, ownId: string): PlannedSpan {
    const parent = this.parentIn(headers);
    const traceId = parent?.traceId ?? ownId;
    const isSampled =
      parent && this.settings.followsParent
        ? (parent.traceFlags & TraceFlags.SAMPLED) !== 0
        : this.sampler.shouldSample(ROOT_CONTEXT, traceId).decision === SamplingDecision.RECORD_AND_SAMPLED;
    return { traceId, spanId: ownId.slice(16), traceFlags: Number(isSampled), parent };
  }

  private parentIn(headers: RawHeaders): SpanContext | undefined {
    const text = this.settings.propagates ? headerValue(headers, 'traceparent') : undefined;
    return text === undefined ? undefined : (parseTraceParent(text) ?? undefined);
  }

  private start(name: string, planned: PlannedSpan, options: SpanOptions): Span {
    const { parent } = (this.starting = planned);
    const context = parent ? trace.setSpanContext(ROOT_CONTEXT, { ...parent, isRemote: true }) : ROOT_CONTEXT;
    return this.spans.startSpan(name, options, context);
  }
}

/** No path, query or header: any of them may hold a token. */
function attributesOf({ id, endpoint, type, method }: TracedEvent): Attributes {
  return {
    'http.request.method': method,
    'webhook_it.event.id': showEventId(id),
    'webhook_it.event.type': type ?? undefined,
    'webhook_it.endpoint': endpoint ?? undefined,
  };
}

function endAttempt(span: Span, { status, cause }: Parameters<AttemptSpan['end']>[0], endedAt?: Date): void {
  if (status !== undefined) span.setAttribute('http.response.status_code', status);
  if (status === undefined || status >= 300)
    span.setAttribute('error.type', cause ?? String(status)).setStatus({ code: SpanStatusCode.ERROR });
  span.end(endedAt);
}
