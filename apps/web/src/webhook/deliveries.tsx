import './deliveries.css';
import type { AccountWebhook, WebhookDeliveryQuery } from '@webhook-it/contracts';
import { Inbox, Send } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { ActionButton, Button } from '../components/button.js';
import { Select, SelectField } from '../components/fields.js';
import { Card } from '../components/layout.js';
import { FormModal } from '../components/modal.js';
import { SearchBox } from '../components/search-box.js';
import { Empty, Loaded } from '../components/states.js';
import { ShowMore } from '../components/table.js';
import { toast } from '../components/toasts.js';
import { usePagedList } from '../data/use-paged-list.js';
import { capitalize } from '../text/format.js';
import { useAccount, useCatalogue } from './account.js';
import { DeliveryRow } from './delivery-row.js';
import { PeriodSelect } from './period.js';
import { isReachable } from './webhook-state.js';

type Filter = Pick<WebhookDeliveryQuery, 'status' | 'since'>;

const STATUSES = ['delivered', 'undelivered', 'pending', 'failed', 'cancelled'] satisfies Filter['status'][];

export function Deliveries({ webhook }: { webhook: AccountWebhook }): ReactNode {
  const { api, readOnly } = useAccount();
  const [filter, setFilter] = useState<Filter>({});
  const [typed, setTyped] = useState('');
  const catalogue = useCatalogue().data ?? [];
  // A type's full name finds that type alone, and any other text finds the types that hold it.
  const text = typed.trim();
  const isExact = text.includes('*') || catalogue.some(({ name }) => name === text);
  const query = { ...filter, type: text ? (isExact ? text : `*${text}*`) : undefined };

  const list = usePagedList(['deliveries', webhook.id, query], (paging) =>
    api.deliveries(webhook.id, { ...query, ...paging }),
  );
  const canSend = !readOnly && isReachable(webhook);
  const empty = Object.values(query).some(Boolean) ? (
    <Empty icon={Inbox} title="No deliveries match" />
  ) : (
    <Empty icon={Inbox} title="No deliveries yet">
      Each event sent to this webhook appears here, with your server's answers.
    </Empty>
  );
  return (
    <Card title="Deliveries" actions={canSend && <SendTest webhookId={webhook.id} />}>
      <div className="delivery-filters row wrap">
        <SearchBox label="Filter by event type" applied={typed} onSearch={setTyped} />
        <Select
          className="control compact"
          aria-label="Status"
          value={filter.status ?? ''}
          onChange={({ target }) =>
            setFilter({ ...filter, status: STATUSES.find((status) => status === target.value) })
          }
          options={[['', 'Any status'], ...STATUSES.map((status) => [status, capitalize(status)] as const)]}
        />
        <PeriodSelect label="Period" onChange={(since) => setFilter({ ...filter, since })} />
      </div>
      <Loaded query={list}>
        {(deliveries) =>
          deliveries.length === 0
            ? empty
            : deliveries.map((delivery) => (
                <DeliveryRow key={delivery.id} delivery={delivery} canSend={canSend} />
              ))
        }
      </Loaded>
      <ShowMore list={list} />
    </Card>
  );
}

function SendTest({ webhookId }: { webhookId: string }): ReactNode {
  const { api } = useAccount();
  // A type without an example has nothing to send.
  const types = useCatalogue().data?.filter(({ example }) => example != null) ?? [];
  const send = (type?: string): Promise<void> =>
    api.test(webhookId, { type }).then(() => toast('Test event queued'));
  if (types.length === 0) {
    return (
      <ActionButton icon={Send} action={() => send()}>
        Send a test
      </ActionButton>
    );
  }
  return (
    <FormModal
      title="Send a test event"
      trigger={<Button icon={Send}>Send a test</Button>}
      submitLabel="Send"
      onSubmit={(values) => send(values.text('type') ?? undefined)}
    >
      <SelectField
        label="Event type"
        name="type"
        options={[['', 'webhook.test'], ...types.map(({ name }) => [name, name] as const)]}
        hint="Any other type is sent with its example as data, which your server may take for a real event."
      />
    </FormModal>
  );
}
