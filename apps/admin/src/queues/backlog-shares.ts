import type { Queue } from '@webhook-it/core/statistics';

interface BacklogShare {
  deliveries: number;
  oldestAgeSeconds: number;
}

/** Only a wait for a first attempt is the gateway's own doing, so alerts need the three apart. */
export function backlogShares(
  queues: readonly Queue[],
): Record<'waiting' | 'retrying' | 'held', BacklogShare> {
  const empty = (): BacklogShare => ({ deliveries: 0, oldestAgeSeconds: 0 });
  const shares = { waiting: empty(), retrying: empty(), held: empty() };
  const add = (share: BacklogShare, deliveries: number, ageSeconds: number | null): void => {
    share.deliveries += deliveries;
    if (deliveries > 0) share.oldestAgeSeconds = Math.max(share.oldestAgeSeconds, ageSeconds ?? 0);
  };

  for (const { held, backlog, untried, oldestAgeSeconds, oldestUntriedAgeSeconds } of queues) {
    if (held) {
      add(shares.held, backlog, oldestAgeSeconds);
    } else {
      add(shares.waiting, untried, oldestUntriedAgeSeconds);
      // First attempts go in order, so a delivery that has had one is older than those that have not.
      add(shares.retrying, backlog - untried, oldestAgeSeconds);
    }
  }
  return shares;
}
