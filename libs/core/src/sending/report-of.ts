import type { AttemptReport, AttemptResult } from './attempt-result.js';
import { maskResponse } from './mask-response.js';
import type { PreparedRequest } from './request-preparer.js';
import { retryAfterMs } from './retry-after.js';
import { isTestEvent, type SendableEvent } from './sendable-event.js';
import { isSuccess, type Outcome } from './sender.js';

/** The relay learns of an outcome long after it has let go of the body, so the size will do. */
type AttemptedEvent = Omit<SendableEvent, 'body'> & ({ body: Buffer } | { size: number });

const DELIVERED: AttemptResult = { kind: 'delivered', countsAgainstDestination: true };
const PROBE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

/** The only place that gives HTTP statuses a meaning. An outcome that a listener reports has no `request`. */
export function reportOf(
  event: AttemptedEvent,
  request: Pick<PreparedRequest, 'addressee' | 'provider' | 'verifiedBy'> | undefined,
  outcome: Outcome,
  nowMs = Date.now(),
): AttemptReport {
  const isVerified = (request?.verifiedBy ?? event.verifiedBy) !== null;
  return {
    result: resultOf(event, isVerified, outcome, nowMs),
    responseStatus: outcome.status ?? null,
    responseBody: outcome.body
      ? maskResponse(outcome.body, event, request?.addressee, request?.provider)
      : null,
    error: outcome.error ?? null,
  };
}

function resultOf(
  event: AttemptedEvent,
  isVerified: boolean,
  outcome: Outcome,
  nowMs: number,
): AttemptResult {
  if (isSuccess(outcome)) return DELIVERED;

  const { status } = outcome;
  const cause = status === undefined ? (outcome.cause ?? 'no answer') : `HTTP ${status}`;
  if (outcome.isOurFault) return { kind: 'postponed', cause, countsAgainstDestination: false };
  if (isTestEvent(event)) return { kind: 'failed', cause, countsAgainstDestination: false };

  if (endsProbe(status) && looksLikeProbe(event)) {
    if (!isSurelyProbe(event, isVerified)) return { kind: 'failed', cause, countsAgainstDestination: false };
    const reason = `taken for a probe, which the app answered with ${cause}`;
    return { kind: 'dropped', cause, reason, countsAgainstDestination: false };
  }
  if (status === 410) return { kind: 'failed', cause, isGone: true, countsAgainstDestination: true };

  return {
    kind: 'retry',
    cause,
    afterMs: retryAfterMs(outcome.retryAfter, nowMs),
    isOverloaded: status === 429 || status === 503,
    isUnreachable: outcome.refused === true,
    countsAgainstDestination: true,
  };
}

/** A link preview, or a provider's check that the URL exists: it carries nothing for the app. */
function looksLikeProbe(event: AttemptedEvent): boolean {
  const size = 'size' in event ? event.size : event.body.length;
  return PROBE_METHODS.has(event.method) && size === 0 && event.query.length <= '?'.length;
}

/** With a checked signature or a suffix, it may be a real event. */
export const isSurelyProbe = (event: AttemptedEvent, isVerified: boolean): boolean =>
  !isVerified && event.suffix === '' && looksLikeProbe(event);

export const endsProbe = (status: number | undefined): boolean => status === 404 || status === 405;
