import type { Message, RawHeaders } from '../../platform/messages/index.js';
import type { ProviderRequest } from '../provider-request.js';

export interface Proof {
  /** Present when the signature covers a timestamp. */
  signedAtMs?: number;
  singleUse?: { token: string; fingerprint: string };
}

export interface Refusal {
  reason: string;
}

interface Signer {
  secret: string;
  previousSecret?: string;
  nowMs: number;
}

/** One way of proving who sent a request. Several providers may share it. */
export interface Scheme {
  /** The headers of which one carries the proof. */
  headers: readonly string[];
  /** What is checked, in a few words, for the manual. */
  summary: string;
  /** Whether `sign` makes a new proof without touching the body. */
  canResign: boolean;
  signsBodyAlone?: boolean;
  signsUrl?: boolean;
  /** Only the provider can sign: the endpoint's secret is a public key, or names an account. */
  needsPrivateKey?: boolean;
  /** The proof is the secret itself, so it must be masked wherever it is shown. */
  revealsSecret?: boolean;
  /** Headers for the 401, without which some senders never present their proof. */
  challenge?: Record<string, string>;

  /** Called for each secret in turn. Only a scheme with several proofs in one request needs `otherSecret`. */
  verify(request: ProviderRequest, secret: string, otherSecret?: string): Proof | Refusal;
  /**
   * For a provider that signs with a certificate's key: where to fetch it. `verify` refuses a request that comes without
   * that key. Only a URL at the provider's own host is ever returned, and only if nothing else is wrong with the request.
   */
  certificateUrl?(request: ProviderRequest, secret: string): string | undefined;
  /** The time that a verified request was signed at. */
  signedAtMs?(request: ProviderRequest): number | undefined;
  /** The headers that prove `request`. */
  sign?(request: ProviderRequest, signer: Signer): RawHeaders;
  /** For a sample: puts into the body or the URL what the proof needs there. */
  embed?(request: ProviderRequest, signer: Signer): Message;
  secretProblem?(secret: string): string | undefined;
}

export const MISMATCH: Refusal = {
  reason: 'signature mismatch: the secret is wrong, or the request was changed',
};

export function mismatchAt(url: string): Refusal {
  // The query is left out: it may hold a token, and the reason is stored and shown.
  const [address] = url.split('?', 1);
  return {
    reason: `signature mismatch: the secret is wrong, or the provider calls another URL than ${address!.slice(0, 600)} (see WI_PUBLIC_URL)`,
  };
}

/** For a scheme that must read the body to find or check the proof. */
export function unreadableBody({ unreadable }: ProviderRequest): Refusal | undefined {
  return unreadable === undefined ? undefined : { reason: `signature not checked: ${unreadable}` };
}

export function missingHeader(name: string): Refusal {
  return { reason: `header missing: ${name}` };
}

export function malformedHeader(name: string, expected: string): Refusal {
  return { reason: `header malformed: ${name} should be ${expected}` };
}
