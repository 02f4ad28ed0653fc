import { useQuery } from '@tanstack/react-query';
import { DEFAULT_ACCOUNT } from '@webhook-it/contracts';
import { Activity, KeyRound, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import { Button } from '../../components/button.js';
import { Page } from '../../components/layout.js';
import { FormModal } from '../../components/modal.js';
import { Loaded } from '../../components/states.js';
import { WebhookSettings } from '../../webhook/webhook-settings.js';
import { api } from '../api.js';
import { NewKey } from '../keys/new-key.js';
import { paths } from '../paths.js';

export function AccountPage(): ReactNode {
  const name = useParams().name!;
  const webhook = useQuery({ queryKey: ['webhook', name], queryFn: () => api.accounts.webhook(name) });
  return (
    <Page title={name} description="Account" actions={webhook.data && <Actions name={name} />}>
      <Loaded query={webhook}>
        {(current) => (
          <WebhookSettings
            key={name}
            webhook={current}
            save={(patch) => api.accounts.updateWebhook(name, patch)}
          />
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ name }: { name: string }): ReactNode {
  const navigate = useNavigate();
  return (
    <>
      <Link className="button" to={paths.events({ account: name })}>
        <Activity /> View traffic
      </Link>
      <NewKey account={name} trigger={<Button icon={KeyRound}>New portal key</Button>} />
      {name !== DEFAULT_ACCOUNT && (
        <FormModal
          title={`Delete ${name}?`}
          trigger={<Button icon={Trash2}>Delete</Button>}
          submitLabel="Delete account"
          danger
          onSubmit={() => api.accounts.remove(name).then(() => navigate('/accounts'))}
        >
          Its keys and destinations go with it, and its pending deliveries are cancelled.
        </FormModal>
      )}
    </>
  );
}
