import { useQuery } from '@tanstack/react-query';
import { AdminClient } from '@webhook-it/client';
import { LogOut } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '../components/button.js';
import { Page } from '../components/layout.js';
import { ErrorNotice } from '../components/notice.js';
import { SignIn } from '../components/sign-in.js';
import { Loaded } from '../components/states.js';
import { ThemeSwitch } from '../components/theme-switch.js';
import { hasStatus, queryClient, SESSION_KEY } from '../data/query-client.js';
import { WebhookSettings } from '../webhook/webhook-settings.js';
import { Deliveries } from './deliveries.js';
import { storedKey } from './stored-key.js';

const connect = (apiKey: string): AdminClient['webhook'] => new AdminClient({ url: '', apiKey }).webhook;

export function Portal(): ReactNode {
  const [key, setKey] = useState(storedKey.get);
  const api = connect(key ?? '');
  const webhook = useQuery({
    queryKey: SESSION_KEY,
    queryFn: api.get,
    enabled: key !== null,
    // Someone who comes back with a new key must find the form still there.
    refetchOnWindowFocus: ({ state }) => state.error === null,
  });

  const signIn = async (candidate: string): Promise<void> => {
    const current = await connect(candidate).get();
    queryClient.removeQueries({ queryKey: ['deliveries'] });
    queryClient.setQueryData(SESSION_KEY, current);
    storedKey.set(candidate);
    setKey(candidate);
  };
  const signOut = (): void => {
    storedKey.clear();
    location.reload();
  };

  if (key === null || hasStatus(webhook.error, 401, 403)) {
    return (
      <SignIn
        site="Webhook portal"
        hint="The subscriber key that you were given."
        notice={webhook.error && <ErrorNotice error={webhook.error} />}
        onKey={signIn}
      />
    );
  }
  return (
    <main>
      <Page
        title="Webhook portal"
        description="Where your events are sent, and what became of each."
        actions={
          <>
            <ThemeSwitch />
            <Button icon={LogOut} onClick={signOut}>
              Sign out
            </Button>
          </>
        }
      >
        <Loaded query={webhook}>
          {(current) => (
            <>
              <WebhookSettings webhook={current} save={api.update} />
              <Deliveries api={api} canSend={current.enabled && Boolean(current.verifiedAt)} />
            </>
          )}
        </Loaded>
      </Page>
    </main>
  );
}
