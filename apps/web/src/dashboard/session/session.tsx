import { useQuery } from '@tanstack/react-query';
import type { GatewayInfo } from '@webhook-it/contracts';
import { createContext, type ReactNode, use, useEffect } from 'react';
import { Navigate, useLocation } from 'react-router';
import { useIsSignedOut } from '../../components/leave-guard.js';
import { Loaded } from '../../components/states.js';
import { GATEWAY_PATH } from '../../data/gateway-path.js';
import { hasStatus, refreshScreen, SESSION_KEY } from '../../data/query-client.js';
import { api } from '../api.js';
import { sessionSecret } from './session-secret.js';

interface Session extends GatewayInfo {
  mayManage: boolean;
  mayReplay: boolean;
}

const SessionContext = createContext<GatewayInfo | null>(null);

/** Who is signed in, and so which controls to show. The gateway checks every request regardless. */
export function useSession(): Session {
  const info = use(SessionContext)!;
  const { role } = info.caller;
  return { ...info, mayManage: role === 'admin', mayReplay: role === 'admin' || role === 'developer' };
}

export function RequireSession({ children }: { children: ReactNode }): ReactNode {
  const session = useQuery({ queryKey: SESSION_KEY, queryFn: api.gateway.info });
  const { pathname, search } = useLocation();

  const isSignedOut = useIsSignedOut(
    hasStatus(session.error, 401, 403),
    'Your session has ended. To save this, sign in again in another tab.',
  );
  useEffect(() => sessionSecret.watch(() => void refreshScreen()), []);

  if (isSignedOut) {
    const next = `${GATEWAY_PATH}/ui${pathname}${search}`;
    return (
      <Navigate
        to={pathname + search === '/' ? '/login' : `/login?${new URLSearchParams({ next })}`}
        replace
      />
    );
  }
  if (session.data) return <SessionContext value={session.data}>{children}</SessionContext>;
  return <Loaded query={session}>{() => null}</Loaded>;
}

export async function closeSession(): Promise<void> {
  await api.session.close();
  sessionSecret.clear();
}

/** Loads the page afresh, so that nothing of this session stays in memory. */
export async function signOut(): Promise<void> {
  await closeSession();
  location.assign(`${GATEWAY_PATH}/ui/login`);
}
