import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { WebhooksClient } from '@webhook-it/client';
import type { EventTypeDefinition, Page, SubscriberSession } from '@webhook-it/contracts';
import { createContext, use } from 'react';

/** A catalogue is read whole, and seldom changes. */
export const CATALOGUE_POLL_MS = 15_000;

/** Whose webhooks the screens in this folder show, to the subscriber or to an admin. */
export interface Account extends SubscriberSession {
  api: WebhooksClient;
  isAdmin: boolean;
}

export const AccountContext = createContext<Account | null>(null);

export const useAccount = (): Account => use(AccountContext)!;

export async function readAll<Item>(
  read: (paging: { cursor?: string }) => Promise<Page<Item>>,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await read({ cursor });
    items.push(...page.data);
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
  return items;
}

/** By name, so that related types are together. */
export async function readCatalogue(
  read: Parameters<typeof readAll<EventTypeDefinition>>[0],
): Promise<EventTypeDefinition[]> {
  return (await readAll(read)).sort((one, other) => (one.name < other.name ? -1 : 1));
}

export function useCatalogue(): UseQueryResult<EventTypeDefinition[]> {
  const { api } = useAccount();
  return useQuery({
    queryKey: ['event-types'],
    queryFn: () => readCatalogue((paging) => api.eventTypes(paging)),
    refetchInterval: CATALOGUE_POLL_MS,
  });
}
