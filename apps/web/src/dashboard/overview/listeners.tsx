import type { Listener } from '@webhook-it/contracts';
import { Laptop, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Badge } from '../../components/badge.js';
import { Button } from '../../components/button.js';
import { Card } from '../../components/layout.js';
import { FormModal } from '../../components/modal.js';
import { Empty } from '../../components/states.js';
import { type Column, PagedTable } from '../../components/table.js';
import { RelativeTime } from '../../components/time.js';
import { WaitingCount } from '../../components/waiting-count.js';
import { usePagedList } from '../../data/use-paged-list.js';
import { formatNumber } from '../../text/format.js';
import { api } from '../api.js';
import { useSession } from '../session/session.js';

const COLUMNS: Column<Listener>[] = [
  { title: 'Listener', cell: ({ name }) => name },
  {
    title: 'State',
    cell: ({ connected }) => (connected ? <Badge tone="good">Connected</Badge> : <Badge>Offline</Badge>),
  },
  { title: 'Endpoints', cell: ({ endpoints }) => endpoints.join(', ') },
  { title: 'Last seen', cell: ({ lastSeenAt }) => <RelativeTime at={lastSeenAt} /> },
  { title: 'Backlog', kind: 'number', cell: ({ backlog }) => formatNumber(backlog) },
];

export function Listeners(): ReactNode {
  const { mayReplay } = useSession();
  const list = usePagedList(['listeners'], api.listeners.list);
  return (
    <Card title="Listeners">
      <PagedTable
        list={list}
        keyOf={({ name }) => name}
        columns={[
          ...COLUMNS,
          mayReplay && {
            title: 'Actions',
            kind: 'actions',
            cell: (listener) => <RemoveListener listener={listener} />,
          },
        ]}
        empty={
          <Empty icon={Laptop} title="Nobody is listening">
            <code>wi listen</code> relays this gateway's traffic to a developer's machine.
          </Empty>
        }
      />
    </Card>
  );
}

function RemoveListener({ listener: { name, backlog } }: { listener: Listener }): ReactNode {
  return (
    <FormModal
      title={`Remove ${name}?`}
      trigger={<Button variant="quiet" icon={Trash2} label={`Remove ${name}`} />}
      submitLabel="Remove"
      danger
      onSubmit={() => api.listeners.remove(name)}
    >
      <p>No more events are kept for it. Destinations are not affected.</p>
      <WaitingCount count={backlog}>Removing the listener drops whatever waits for it.</WaitingCount>
    </FormModal>
  );
}
