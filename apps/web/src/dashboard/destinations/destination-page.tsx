import { useQuery } from '@tanstack/react-query';
import {
  type Destination,
  DESTINATION_FIELDS,
  type FieldInput,
  inputsOf,
  showInput,
} from '@webhook-it/contracts';
import { Activity, Braces, Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useNavigate, useParams } from 'react-router';
import { ActionButton } from '../../components/button.js';
import { Copyable } from '../../components/copy.js';
import { Card, CardBody, Facts, Page, Pairs } from '../../components/layout.js';
import { Loaded } from '../../components/states.js';
import { Moment } from '../../components/time.js';
import { hasStatus, POLL_MS } from '../../data/query-client.js';
import { api } from '../api.js';
import { AuditLink } from '../audit/audit-link.js';
import { paths } from '../paths.js';
import { useSession } from '../session/session.js';
import { DeleteDestination } from './delete-destination.js';
import { EditDestination } from './destination-form.js';
import { HealthBadge, HealthNotices } from './health.js';
import { PauseButton } from './pause-button.js';
import { SigningSecret } from './signing-secret.js';
import { UsedBy } from './used-by.js';

export function DestinationPage(): ReactNode {
  const id = useParams().id!;
  const { mayManage } = useSession();
  const query = useQuery({
    queryKey: ['tagged-destination', id],
    queryFn: () => api.destinations.getTagged(id),
    refetchInterval: POLL_MS,
  });
  return (
    <Page
      title={query.data?.value.name ?? id}
      description="Destination"
      actions={query.data && !hasStatus(query.error, 404) && <Actions destination={query.data.value} />}
    >
      <Loaded query={query}>
        {({ value: destination, etag }) => (
          <>
            <HealthNotices of={destination} />
            <Details destination={destination} />
            {mayManage && <SigningSecret key={destination.id} destination={destination} etag={etag} />}
            <Policy destination={destination} />
            <Transformation destination={destination} />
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
          <AuditLink object={`destinations/${name}`} />
          <ActionButton icon={Send} action={sendTest}>
            Send a test
          </ActionButton>
          <PauseButton destination={destination} />
          <EditDestination destination={destination} />
          <DeleteDestination
            destination={destination}
            onDeleted={() => navigate(destination.alerts ? '/alerts' : '/destinations')}
          />
        </>
      )}
    </>
  );
}

function Details({ destination }: DestinationProps): ReactNode {
  const { id, name, url, account, alerts, project, createdAt } = destination;
  const { mayManage } = useSession();
  return (
    <Card title="Details">
      <CardBody>
        <Facts
          of={{
            Health: <HealthBadge of={destination} />,
            URL: url && <Copyable text={url} name="URL" />,
            Endpoints: account === null && !alerts && <UsedBy destination={name} />,
            Account: account && mayManage ? <Link to={paths.account(account)}>{account}</Link> : account,
            'Alert channel': alerts && <Link to="/alerts">{alerts.format}</Link>,
            Project: project,
            Id: <Copyable text={id} name="id" />,
            Created: <Moment at={createdAt} />,
          }}
        />
      </CardBody>
    </Card>
  );
}

function Transformation({ destination: { id, transform } }: DestinationProps): ReactNode {
  const { mayManage } = useSession();
  if (!transform && !mayManage) return null;
  const edit = (
    <Link className="button" to={paths.transform(id)}>
      <Braces /> {transform ? 'Open the editor' : 'Write one'}
    </Link>
  );
  return (
    <Card
      title="Transformation"
      description="JavaScript that changes or drops each request."
      actions={mayManage && edit}
    >
      {transform && (
        <CardBody>
          <pre>{transform.code}</pre>
          <Facts of={{ Env: Object.keys(transform.env ?? {}).join(', ') || null }} />
        </CardBody>
      )}
    </Card>
  );
}

const POLICY_INPUTS = inputsOf(DESTINATION_FIELDS).filter(
  ({ path, group, secrecy, isSetAtCreation }) =>
    group && !path.startsWith('transform.') && secrecy !== 'whole' && !isSetAtCreation,
);

/** What is off or not set is left to the form. */
function Policy({ destination }: DestinationProps): ReactNode {
  const applies = (input: FieldInput): boolean => {
    const text = showInput(input, destination);
    return input.text.control === 'switch' ? text === 'true' : text !== '' || input.default !== undefined;
  };
  return (
    <Card title="Delivery policy">
      <CardBody>
        <Pairs
          pairs={POLICY_INPUTS.filter(applies).map((input) => [input.label, settingOf(input, destination)])}
        />
      </CardBody>
    </Card>
  );
}

function settingOf(input: FieldInput, destination: Destination): ReactNode {
  const text = showInput(input, destination);
  const { control } = input.text;
  if (text === '') return 'None';
  if (control === 'switch') return 'Yes';
  if (control === 'file') return 'Set';
  return control === 'code' || control === 'lines' ? <pre>{text}</pre> : text;
}
