import { useQuery } from '@tanstack/react-query';
import type { Destination } from '@webhook-it/contracts';
import { Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, type ButtonProps } from '../../components/button.js';
import { ChangeModal } from '../../components/change-modal.js';
import { Notice } from '../../components/notice.js';
import { Loaded } from '../../components/states.js';
import { WaitingCount } from '../../components/waiting-count.js';
import { alertStatusQuery, api } from '../api.js';
import { loadDeletion } from '../deletion.js';
import { ManagedNotice } from '../managed-notice.js';

const ENDPOINTS_NAMED = 10;

const namesOf = (paths: string[]): string =>
  paths.slice(0, ENDPOINTS_NAMED).join(', ') + (paths.length > ENDPOINTS_NAMED ? ' and more' : '');

interface DeleteDestinationProps extends ButtonProps {
  destination: Destination;
  onDeleted?: () => unknown;
}

export function DeleteDestination({
  destination: { id, name, project, account, alerts },
  onDeleted,
  ...button
}: DeleteDestinationProps): ReactNode {
  return (
    <ChangeModal
      title={`Delete ${name}?`}
      trigger={
        <Button icon={Trash2} {...button}>
          Delete
        </Button>
      }
      submitLabel={alerts ? 'Delete channel' : 'Delete destination'}
      danger
      load={() => loadDeletion(api.destinations, id)}
      onSubmit={(_values, _preview, only) => api.destinations.remove(id, only).then(onDeleted)}
    >
      {({ pending, usedBy, leftWithNone = [] }) => (
        <>
          <ManagedNotice project={project} />
          {account !== null && <p>The account {account} no longer gets its events here.</p>}
          {alerts && <LastChannelNotice />}
          <WaitingCount count={pending}>Deleting the destination cancels whatever waits for it.</WaitingCount>
          <EndpointsNotice paths={leftWithNone} title="Endpoints that will stop accepting requests">
            They have no other destination.
          </EndpointsNotice>
          <EndpointsNotice
            paths={usedBy.filter((path) => !leftWithNone.includes(path))}
            title="Endpoints that will go on without it"
          >
            Their events reach their other destinations, and fail for this one.
          </EndpointsNotice>
        </>
      )}
    </ChangeModal>
  );
}

function EndpointsNotice({
  paths,
  title,
  children,
}: {
  paths: string[];
  title: string;
  children: string;
}): ReactNode {
  if (paths.length === 0) return null;
  return (
    <Notice tone="warn" title={`${title}: ${namesOf(paths)}`}>
      {children}
    </Notice>
  );
}

function LastChannelNotice(): ReactNode {
  return (
    <Loaded query={useQuery(alertStatusQuery)}>
      {({ channels }) =>
        channels.length === 1 && (
          <Notice tone="warn" title="It is the only alert channel">
            Nobody will be told when deliveries fail.
          </Notice>
        )
      }
    </Loaded>
  );
}
