import './portal.css';
import { useQuery } from '@tanstack/react-query';
import { AdminClient, type WebhooksClient } from '@webhook-it/client';
import { type ReactNode, useMemo } from 'react';
import { useIsSignedOut } from '../components/leave-guard.js';
import { Loaded } from '../components/states.js';
import { GATEWAY_PATH } from '../data/gateway-path.js';
import { hasStatus, SESSION_KEY } from '../data/query-client.js';
import { AccountContext } from '../webhook/account.js';
import { AccountPage } from './account-page.js';
import { brandQuery } from './brand.js';
import { PortalSignIn, Refused } from './signed-out.js';
import { switchKey } from './stored-key.js';

const SESSION_POLL_MS = 30_000;

const connect = (apiKey: string): WebhooksClient => new AdminClient({ url: GATEWAY_PATH, apiKey }).webhooks;

async function signIn(key: string): Promise<void> {
  await connect(key).session();
  switchKey(key);
}

export function Portal({ apiKey }: { apiKey: string | null }): ReactNode {
  return (
    <Loaded query={useQuery(brandQuery)}>
      {() => (apiKey ? <Session apiKey={apiKey} /> : <PortalSignIn onKey={signIn} />)}
    </Loaded>
  );
}

const isRefused = (error: Error | null): boolean => hasStatus(error, 401, 403);

function Session({ apiKey }: { apiKey: string }): ReactNode {
  const api = useMemo(() => connect(apiKey), [apiKey]);
  const session = useQuery({
    queryKey: SESSION_KEY,
    queryFn: () => api.session(),
    select: (answer) => ({ ...answer, api, isAdmin: false }),
    refetchInterval: SESSION_POLL_MS,
    // Asking again with a refused key would replace the sign-in form while it is being filled in.
    enabled: ({ state }) => !isRefused(state.error),
  });
  const isSignedOut = useIsSignedOut(
    isRefused(session.error),
    'You have been signed out. Copy what you want to keep, then close the form.',
  );

  if (isSignedOut) return <Refused apiKey={apiKey} refusal={session.error!} onKey={signIn} />;
  return (
    <Loaded query={session}>
      {(account) => (
        <AccountContext value={account}>
          <AccountPage />
        </AccountContext>
      )}
    </Loaded>
  );
}
