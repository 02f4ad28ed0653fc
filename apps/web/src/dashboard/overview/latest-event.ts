import { useQuery } from '@tanstack/react-query';
import type { EventSummary } from '@webhook-it/contracts';
import { useState } from 'react';
import { api } from '../api.js';

export const latestEventQuery = {
  queryKey: ['latest-event'],
  queryFn: async (): Promise<EventSummary | null> => (await api.events.list({ limit: 1 })).data[0] ?? null,
  gcTime: 0,
};

/**
 * True for a gateway that had no event when the screen opened, so that the guide outlasts its last step.
 * Undefined until that is known.
 */
export function useIsNewGateway(): boolean | undefined {
  const { data: latest, isPending } = useQuery(latestEventQuery);
  const [isNew, setIsNew] = useState(false);
  if (latest === null && !isNew) setIsNew(true);
  return isPending ? undefined : isNew;
}
