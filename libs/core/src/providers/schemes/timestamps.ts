import type { ProviderRequest } from '../provider-request.js';
import { malformedHeader, missingHeader, type Refusal } from './scheme.js';

export type TimeUnit = 'seconds' | 'milliseconds';

export interface Timestamp {
  /** As it was sent, which is what was signed. */
  text: string;
  ms: number;
}

const MILLISECOND_DIGITS = 13;

/** Reads Unix time. The length tells the unit, since not every provider documents it. */
export function parseTimestamp(text: string | undefined): Timestamp | undefined {
  if (text === undefined || !/^\d{1,15}$/.test(text)) return undefined;
  return { text, ms: Number(text) * (text.length < MILLISECOND_DIGITS ? 1000 : 1) };
}

export function timestampIn(request: ProviderRequest, header: string): Timestamp | Refusal {
  const text = request.header(header);
  if (text === undefined) return missingHeader(header);
  return parseTimestamp(text) ?? malformedHeader(header, 'a Unix timestamp');
}

export function formatTimestamp(nowMs: number, unit: TimeUnit = 'seconds'): string {
  return String(Math.floor(unit === 'seconds' ? nowMs / 1000 : nowMs));
}
