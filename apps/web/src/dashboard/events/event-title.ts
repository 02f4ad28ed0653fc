import type { EventSummary } from '@webhook-it/contracts';

/** The path at which it was received, or the account that it was published to. */
export function originOf({ endpoint, suffix, account }: EventSummary): string {
  if (endpoint !== null) return `/${endpoint}${suffix}`;
  if (account === '*') return 'to every account';
  return account === null ? 'test' : `to ${account}`;
}

export const titleOf = (event: EventSummary): string => event.type ?? `${event.method} request`;
