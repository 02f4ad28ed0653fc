import type { Delivery, EventDetail } from '@webhook-it/contracts';
import type { AdminClient } from './admin-client.js';

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 500;

interface AttemptWait {
  timeoutMs: number;
  /** The deliveries that an answer is still expected for. By default, all that are `isUntried`. */
  isAwaited?: (delivery: Delivery) => boolean;
}

export const isUntried = ({ status, attempts, blockedBy }: Delivery): boolean =>
  status === 'pending' && attempts.length === 0 && !blockedBy;

/** The event once each of its deliveries has been tried, or as it stands when the time is up. */
export async function awaitAttempts(
  client: AdminClient,
  eventId: string,
  { timeoutMs, isAwaited = isUntried }: AttemptWait,
): Promise<EventDetail> {
  const deadlineMs = Date.now() + timeoutMs;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 1.5, LONGEST_PAUSE_MS)) {
    const event = await client.events.get(eventId);
    if (!event.deliveries.some(isAwaited) || Date.now() >= deadlineMs) return event;
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}
