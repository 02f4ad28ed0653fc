import type { EventFilter } from '@webhook-it/contracts';
import { useMemo } from 'react';
import { useSearchParams } from 'react-router';

const FIELDS = ['q', 'status', 'endpoint', 'destination', 'account', 'type', 'since', 'until'] as const;

/** Leaves out what is empty, and whatever else a shared link has picked up. */
function filterOf(valueOf: (field: keyof EventFilter) => string | null | undefined): Record<string, string> {
  return Object.fromEntries(FIELDS.map((field) => [field, valueOf(field)]).filter(([, value]) => value));
}

/** The events' filter lives in the URL, under the API's own names. */
export function useFilterInUrl(): [EventFilter, (filter: EventFilter) => void] {
  const [search, setSearch] = useSearchParams();
  const filter = useMemo(() => filterOf((field) => search.get(field)), [search]);
  return [filter, (next) => setSearch(filterOf((field) => next[field]))];
}

export const isFiltered = (filter: EventFilter): boolean => Object.keys(filter).length > 0;
