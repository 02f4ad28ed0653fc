import type { EventFilter, LiveUpdate } from '@webhook-it/contracts';
import type { AdminClient } from './admin-client.js';
import { ApiError } from './transport.js';

const RECONNECT_MS = 1000;

type EventSource = { events: Pick<AdminClient['events'], 'follow'> };

interface LiveFeed {
  /** The gateway applies it, as it does to the list. */
  filter: EventFilter;
  signal: AbortSignal;
  /**
   * Read the list now: the stream has just connected, or has skipped changes. Later changes are
   * reported only after this has finished, so none is lost in between or overwritten by the list.
   */
  catchUp: (cause: 'connected' | 'skipped') => unknown;
  onChanges: (changes: Omit<LiveUpdate, 'skipped'>) => unknown;
  /** The stream or a callback has failed. The feed connects again in a second, unless this throws. */
  onLost: (error: Error) => void;
}

/** Follows the gateway's events until `signal` aborts. Throws when the gateway refuses the key or the query. */
export async function followLiveFeed(client: EventSource, feed: LiveFeed): Promise<void> {
  while (!feed.signal.aborted) {
    const error = await followOnce(client, feed).then(
      () => new ApiError('the gateway closed the live stream'),
      (failure: Error) => failure,
    );
    if (feed.signal.aborted) return;
    if (isRefusal(error)) throw error;
    feed.onLost(error);
    await pause(RECONNECT_MS, feed.signal);
  }
}

async function followOnce({ events }: EventSource, feed: LiveFeed): Promise<void> {
  const connection = new AbortController();
  const signal = AbortSignal.any([feed.signal, connection.signal]);
  try {
    const updates = await events.follow(feed.filter, signal);
    await feed.catchUp('connected');
    for await (const update of updates) {
      signal.throwIfAborted();
      await feed.onChanges(update);
      if (update.skipped) await feed.catchUp('skipped');
    }
  } finally {
    connection.abort();
  }
}

/** Whether asking again would get the same answer. */
function isRefusal(error: Error): boolean {
  return error instanceof ApiError && [400, 401, 403].includes(error.status ?? 0);
}

function pause(durationMs: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, durationMs);
    signal.addEventListener('abort', finish);
  });
}
