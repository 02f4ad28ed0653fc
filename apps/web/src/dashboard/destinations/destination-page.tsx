import { useQuery } from '@tanstack/react-query';
import type { Destination } from '@webhook-it/contracts';
import { Activity, Send, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import { ActionButton, Button } from '../../components/button.js';
import { Copyable } from '../../components/copy.js';
import { Card, CardBody, Facts, Page } from '../../components/layout.js';
import { FormModal } from '../../components/modal.js';
import { Notice } from '../../components/notice.js';
import { Loaded } from '../../components/states.js';
import { Moment } from '../../components/time.js';
import { api, POLL_MS } from '../api.js';
import { paths } from '../paths.js';
import { useSession } from '../session/session.js';
import { EditDestination } from './destination-form.js';
import { HealthBadge } from './health-badge.js';
import { PauseButton } from './pause-button.js';
import { formatSchedule } from './retry-schedule.js';
import { SigningSecret } from './signing-secret.js';

export function DestinationPage(): ReactNode {
  const id = useParams().id!;
  const { mayManage } = useSession();
  const query = useQuery({
    queryKey: ['destination', id],
    queryFn: () => api.destinations.get(id),
    refetchInterval: POLL_MS,
  });
  return (
    <Page
      title={query.data?.name ?? id}
      description="Destination"
      actions={query.data && <Actions destination={query.data} />}
    >
      <Loaded query={query}>
        {(destination) => (
          <>
            <Trouble destination={destination} />
            <Details destination={destination} />
            {mayManage && <SigningSecret key={destination.id} destinationId={destination.id} />}
            <Policy destination={destination} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

interface DestinationProps {
  destination: Destination;
}

function Actions({ destination }: DestinationProps): ReactNode {
  const { id, name } = destination;
  const { mayManage } = useSession();
  const navigate = useNavigate();
  const sendTest = async (): Promise<void> => navigate(paths.event((await api.destinations.test(id)).id));
  return (
    <>
      <Link className="button" to={paths.events({ destination: name })}>
        <Activity /> View traffic
      </Link>
      {mayManage && (
        <>
          <ActionButton icon={Send} action={sendTest}>
            Send a test
          </ActionButton>
          <PauseButton destination={destination} />
          <EditDestination destination={destination} />
          <FormModal
            title={`Delete ${name}?`}
            trigger={<Button icon={Trash2}>Delete</Button>}
            submitLabel="Delete destination"
            danger
            onSubmit={() => api.destinations.remove(id).then(() => navigate('/destinations'))}
          >
            Its pending deliveries are cancelled, and an endpoint with no other destination stops accepting
            requests.
          </FormModal>
        </>
      )}
    </>
  );
}

function Trouble({ destination: { health, waitingForListener } }: DestinationProps): ReactNode {
  if (waitingForListener) {
    return (
      <Notice tone="info" title="Waiting for a listener">
        This gateway leaves loopback URLs to <code>wi listen</code>. To reach the gateway's own host, use{' '}
        <code>host.docker.internal</code>.
      </Notice>
    );
  }
  if (health.failingSince === null) return null;
  return (
    <Notice tone="bad" title="Attempts are failing">
      Since <Moment at={health.failingSince} />: {health.lastError}
    </Notice>
  );
}

function Details({ destination }: DestinationProps): ReactNode {
  const { id, url, account, headers, tls, createdAt } = destination;
  return (
    <Card title="Details">
      <CardBody>
        <Facts
          of={{
            Health: <HealthBadge of={destination} />,
            URL: url && <Copyable text={url} name="URL" />,
            Account: account,
            'Added headers': headers && Object.keys(headers).join(', '),
            TLS: tls?.insecure ? 'Any certificate is accepted' : tls?.ca && 'Its own certificate authority',
            Id: <Copyable text={id} name="id" />,
            Created: <Moment at={createdAt} />,
          }}
        />
      </CardBody>
    </Card>
  );
}

function Policy({ destination }: DestinationProps): ReactNode {
  const { eventTypes, filter, timeoutSeconds, retrySchedule, ordered, maxConcurrency, ratePerSecond } =
    destination;
  return (
    <Card title="Delivery policy">
      <CardBody>
        <Facts
          of={{
            'Event types': eventTypes?.join(', ') ?? 'All',
            Filter: filter && <pre>{JSON.stringify(filter, null, 2)}</pre>,
            Timeout: `${timeoutSeconds} s`,
            'Retries after': formatSchedule(retrySchedule) || 'No retries',
            Concurrency: ordered ? 'One at a time, in order' : `Up to ${maxConcurrency} at once`,
            'Rate limit': ratePerSecond === null ? 'None' : `${ratePerSecond} a second`,
          }}
        />
      </CardBody>
    </Card>
  );
}
