import {
  CAUSES,
  MASK,
  maskQueryTokens,
  maskUrlTokens,
  type ProviderConfig,
  TRANSFORM_DROP,
} from '@webhook-it/contracts';
import type { SecretBox } from '../platform/encryption/index.js';
import type { Addressee } from './addressee.js';
import type { AttemptReport, AttemptResult } from './attempt-result.js';
import { maskResponse } from './mask-response.js';
import type { PreparedRequest } from './request-preparer.js';
import { escapeForPattern, MIN_SECRET_LENGTH } from './secret-spellings.js';
import type { SendableEvent } from './sendable-event.js';
import { joinUrl, parseTarget } from './target.js';
import { describeFailure, type TransformRun } from './transform/index.js';

/** The attempt of a delivery that its transformation failed or dropped. It says nothing of the receiver's health. */
export function unsentReport(
  run: Extract<TransformRun, { kind: 'failed' | 'dropped' }>,
  event: SendableEvent,
  addressee: Addressee,
  provider: ProviderConfig | undefined,
): AttemptReport {
  // Every role can read an attempt, and code may log its env or the sender's credentials.
  const masked = (text: string): string =>
    maskShortValues(
      maskResponse(Buffer.from(text), event, addressee, provider).toString(),
      addressee.transform?.env,
    );
  const result: AttemptResult =
    run.kind === 'dropped'
      ? { kind: 'dropped', cause: TRANSFORM_DROP, reason: TRANSFORM_DROP, countsAgainstDestination: false }
      : { kind: 'failed', cause: CAUSES.transform, countsAgainstDestination: false };
  const message =
    run.kind === 'dropped'
      ? TRANSFORM_DROP
      : `${CAUSES.transform}: ${describeFailure({ ...run, message: masked(run.message) }).replace(/\s*\n\s*/g, ' ')}`;
  return {
    result,
    responseStatus: null,
    responseBody: null,
    error: run.logs.length > 0 ? `${message}\n${masked(run.logs.join('\n'))}` : message,
    transformed: { url: null },
  };
}

/** A value that is too short to look for inside words is masked where it stands by itself. */
function maskShortValues(text: string, env: Record<string, string> | null | undefined): string {
  const short = Object.values(env ?? {}).filter((value) => value !== '' && value.length < MIN_SECRET_LENGTH);
  if (short.length === 0) return text;
  return text.replace(
    new RegExp(`(?<![a-zA-Z\\d])(?:${short.map(escapeForPattern).join('|')})(?![a-zA-Z\\d])`, 'g'),
    MASK,
  );
}

/** What is stored of a request that a transformation changed. With `box` its body is too, sealed: it may hold `env`. */
export function transformedAttempt(
  event: SendableEvent,
  { addressee, provider, changed }: PreparedRequest,
  box: SecretBox | undefined,
): AttemptReport['transformed'] {
  if (!changed) return undefined;
  const { origin, path, query } = addressee.target;
  const masked = (text: string): string =>
    maskResponse(Buffer.from(text, 'latin1'), event, addressee, provider).toString('latin1');
  const url = joinUrl(parseTarget(maskUrlTokens(origin + path + query)), {
    suffix: masked(changed.suffix),
    query: masked(maskQueryTokens(changed.query)),
  });
  return { url, sealedBody: box?.seal(changed.body.toString('base64')) };
}
