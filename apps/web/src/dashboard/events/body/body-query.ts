import type { FetchQueryOptions } from '@tanstack/react-query';
import { api } from '../../api.js';

/** A body never changes, and may be 25 MiB: it is fetched once, and dropped as soon as nothing shows it. */
export function bodyQuery(eventId: string): FetchQueryOptions<Uint8Array> {
  return {
    queryKey: ['body', eventId],
    queryFn: () => api.events.body(eventId),
    staleTime: 'static',
    gcTime: 0,
  };
}
