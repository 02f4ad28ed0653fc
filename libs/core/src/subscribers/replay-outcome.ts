import type { Replay, ReplayCount, ReplayOutcome, ReplayRequest } from '@webhook-it/contracts';
import { encodeCursor } from '../platform/paging/index.js';
import type { AsOf } from '../replay/index.js';

/** A replay is done as soon as it has queued everything, so this counts what became of its events. */
export async function measureOutcome(
  { status, matched, missed, to, filter: { destination, type, since, until, q, ignoreCase, filter } }: Replay,
  asOf: AsOf,
  count: (request: ReplayRequest, asOf?: string) => Promise<ReplayCount>,
): Promise<ReplayOutcome> {
  const untilMs = Math.min(Date.parse(asOf.countedAt), Date.parse(until ?? asOf.countedAt));
  const its = {
    destination: to ?? destination,
    type,
    q,
    ignoreCase,
    filter,
    since,
    until: new Date(untilMs).toISOString(),
  };
  const left = await count({ ...its, status: 'undelivered', missed: missed && status !== 'done' });
  const undelivered = Math.min(left.matched, matched);
  const isOver = status !== 'running' && left.pending === 0;
  if (!isOver) return { status, undelivered, isOver };

  // These two read the webhook's whole history, so they wait for the end.
  const before = await count({ ...its, status: 'delivered' }, encodeCursor(asOf));
  const now = await count({ ...its, status: 'delivered' });
  return {
    status,
    undelivered,
    isOver,
    delivered: Math.min(now.matched - before.matched, matched - undelivered),
  };
}
