import {
  focusManager,
  MutationCache,
  type Query,
  QueryCache,
  QueryClient,
  type QueryKey,
} from '@tanstack/react-query';
import { ApiError } from '@webhook-it/client';

/** The query that says who is signed in. */
export const SESSION_KEY = ['session'];

/** How often a screen asks again, so that it follows changes made elsewhere. */
export const POLL_MS = 3000;

export const hasStatus = (error: unknown, ...statuses: number[]): boolean =>
  error instanceof ApiError && error.status !== undefined && statuses.includes(error.status);

/** The object was changed or deleted after it was read. */
export const isConflict = (error: unknown): boolean => hasStatus(error, 412);

const isRefusal = (error: Error): boolean => error instanceof ApiError && (error.status ?? 500) < 500;

function recheckSession(error: Error): void {
  if (hasStatus(error, 401)) void refresh(SESSION_KEY);
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({
    onError: (error, { queryKey }) => queryKey[0] !== SESSION_KEY[0] && recheckSession(error),
  }),
  mutationCache: new MutationCache({ onError: recheckSession }),
  defaultOptions: {
    // A gateway on this machine answers even when the browser believes itself offline.
    queries: { networkMode: 'always', retry: (failures, error) => failures < 1 && !isRefusal(error) },
    mutations: { networkMode: 'always', gcTime: 0 },
  },
});

async function refreshQuery({ queryKey, state }: Query): Promise<void> {
  const askOrJoin = (): Promise<void> =>
    queryClient.invalidateQueries({ queryKey, exact: true }, { cancelRefetch: false });
  // A request that is under way may bring the state from before the change.
  if (state.fetchStatus !== 'idle') await askOrJoin();
  await askOrJoin();
}

/** Reads again, with requests that start after this call, every query whose key begins with `queryKey`. */
export async function refresh(queryKey: QueryKey): Promise<void> {
  await Promise.all(queryClient.getQueryCache().findAll({ queryKey }).map(refreshQuery));
}

/** After a change, anything on the screen may be out of date. */
export const refreshScreen = (): Promise<void> => refresh([]);

let suspensions = 0;

/** Nothing is read again by itself, as in a hidden tab, until every returned function has been called. */
export function suspendPolling(): () => void {
  suspensions++;
  focusManager.setFocused(false);
  return () => {
    if (--suspensions === 0) focusManager.setFocused(undefined);
  };
}
