import type { EventSummary } from '@webhook-it/contracts';
import { useEffect, useEffectEvent, useState, useSyncExternalStore } from 'react';
import { api } from '../api.js';
import { sleep } from './pacing.js';

const RECONNECT_MS = 2000;

function watchVisibility(notify: () => void): () => void {
  document.addEventListener('visibilitychange', notify);
  return () => document.removeEventListener('visibilitychange', notify);
}

/**
 * Follows the gateway's live stream, and answers whether it is broken. `onChange` is also called
 * with no events whenever some may have been missed.
 */
export function useLiveUpdates(
  endpoint: string | undefined,
  onChange: (events: EventSummary[]) => void,
): boolean {
  const [isBroken, setBroken] = useState(false);
  const report = useEffectEvent(onChange);
  // A browser opens six connections to a host at most; hidden tabs must not use them up.
  const isVisible = useSyncExternalStore(watchVisibility, () => !document.hidden);

  useEffect(() => {
    if (!isVisible) return;
    const stop = new AbortController();

    const followOnce = async (): Promise<void> => {
      const updates = await api.events.follow({ endpoint }, stop.signal);
      setBroken(false);
      report([]);
      for await (const { events } of updates) report(events);
    };
    const followAlways = async (): Promise<void> => {
      while (true) {
        await followOnce().catch(() => undefined);
        if (stop.signal.aborted) return;
        setBroken(true);
        report([]);
        await sleep(RECONNECT_MS);
      }
    };

    void followAlways();
    return () => stop.abort();
  }, [endpoint, isVisible]);

  return isBroken;
}
