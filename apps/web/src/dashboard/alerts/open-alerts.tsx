import type { AlertStatus, OpenAlert } from '@webhook-it/contracts';
import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { Copyable } from '../../components/copy.js';
import { Card, CardBody } from '../../components/layout.js';
import { Notice } from '../../components/notice.js';
import { Empty } from '../../components/states.js';
import { RelativeTime } from '../../components/time.js';
import { formatNumber } from '../../text/format.js';
import { paths } from '../paths.js';
import { useSession } from '../session/session.js';
import { titleOfAlert } from './alert-types.js';

interface OpenAlertsProps {
  status: AlertStatus;
  limit?: number;
  actions?: ReactNode;
}

/** The alerts whose cause has not gone away, whether or not a channel was there to be told. */
export function OpenAlerts({
  status: { open, openCount, channels },
  limit,
  actions,
}: OpenAlertsProps): ReactNode {
  const shown = open.slice(0, limit);
  const remarks = [
    shown.length < openCount && `The newest ${shown.length} of ${formatNumber(openCount)}.`,
    openCount > 0 && channels.length === 0 && 'No alert channel is set up, so nobody is told.',
  ];
  return (
    <Card title="Open alerts" description={remarks.filter(Boolean).join(' ')} actions={actions}>
      {shown.length === 0 ? (
        <Empty icon={CircleCheck} title="No alert is open" />
      ) : (
        <CardBody>
          {shown.map((alert) => (
            <Alert key={[alert.type, alert.destination, alert.endpoint, alert.outbox].join()} alert={alert} />
          ))}
        </CardBody>
      )}
    </Card>
  );
}

function Alert({ alert }: { alert: OpenAlert }): ReactNode {
  const { type, summary, raisedAt, command, link, destination } = alert;
  const { mayReplay, mayManage } = useSession();
  // Its link is to the account's page, which is for admins.
  const showsDestination = type === 'webhook.disabled' && !mayManage && destination !== undefined;
  return (
    <Notice
      tone="bad"
      title={titleOfAlert(type)}
      action={
        <Link className="button" to={showsDestination ? paths.destination(destination) : pageOf(link)}>
          Show
        </Link>
      }
    >
      <p>
        Raised <RelativeTime at={raisedAt} />: {summary}
      </p>
      {mayReplay && <Copyable text={command} name="command" />}
    </Notice>
  );
}

/** The link starts from admin's public address, and this browser may be signed in at another. */
function pageOf(link: string): string {
  const { pathname, search } = new URL(link);
  return pathname.slice(pathname.indexOf('/ui/') + '/ui'.length) + search;
}
