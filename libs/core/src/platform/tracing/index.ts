import type { Message, RawHeaders } from '../messages/index.js';

/** All that a span may learn of an event. Its body is not among it. */
export interface TracedEvent {
  id: string;
  endpoint: string | null;
  type: string | null;
  method: string;
  headers: RawHeaders;
}

export interface TracedAttempt {
  event: TracedEvent;
  destination: { name: string; target: { hostname: string; port: number } };
  deliveryId: number;
  number: number;
}

export interface AttemptSpan {
  /** The request, with a `traceparent` that names this span. */
  request: Message;
  end(outcome: { status?: number; cause?: string }): void;
}

/** An attempt that `wi listen` makes. Any admin may prepare it, and any other hear of its outcome. */
export interface RelayedAttemptId {
  event: TracedEvent;
  deliveryId: number;
  number: number;
}

export interface RelayedOutcome {
  listener: string;
  agoMs: number;
  durationMs: number;
  status?: number;
}

const NONE: RawHeaders = [];

/** Records spans. This one, which stands in while traces are off, records none. */
export class Tracer {
  /** The trace's headers among a publisher's, to be stored with its event. */
  contextIn(_headers: RawHeaders): RawHeaders {
    return NONE;
  }

  /** An event has been committed. Its id has the time of its arrival, by `clock`. */
  accepted(_event: TracedEvent & { account: string | null }, _clock: { nowMs(): number }): void {}

  /** Ingest has refused a request. */
  refused(_request: { method?: string; rawHeaders: RawHeaders }, _status: number, _ageMs: number): void {}

  startAttempt(_attempt: TracedAttempt, _request: Message): AttemptSpan | undefined {
    return undefined;
  }

  /** The headers, with a `traceparent` that names the span which `relayed` will record. */
  relayHeaders(_attempt: RelayedAttemptId, headers: RawHeaders): RawHeaders {
    return headers;
  }

  relayed(_attempt: RelayedAttemptId, _outcome: RelayedOutcome): void {}
}
