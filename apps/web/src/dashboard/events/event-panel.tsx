import { useQuery } from '@tanstack/react-query';
import type { EventDetail } from '@webhook-it/contracts';
import { X } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { Link, useLocation, useNavigate } from 'react-router';
import { StatusBadge } from '../../components/badge.js';
import { Button } from '../../components/button.js';
import { Copyable } from '../../components/copy.js';
import { Facts, Pairs } from '../../components/layout.js';
import { Loaded } from '../../components/states.js';
import { Moment, RelativeTime } from '../../components/time.js';
import { POLL_MS } from '../../data/query-client.js';
import { countOf } from '../../text/format.js';
import { api } from '../api.js';
import { paths } from '../paths.js';
import { BodyViewer } from './body/body-viewer.js';
import { Deliveries } from './deliveries.js';
import { EventActions } from './event-actions.js';
import { EventNotices } from './event-notices.js';
import { originOf, titleOf } from './event-title.js';

const PENDING_POLL_MS = 700;

export function EventPanel({ id }: { id: string }): ReactNode {
  const navigate = useNavigate();
  const { search } = useLocation();
  const panel = useRef<HTMLElement>(null);
  const closedRow = useRef<HTMLElement>(null);
  // On a narrow screen the event hides the list, whose row can take the focus back only once this has gone.
  useEffect(() => {
    if (!document.querySelector('.event-list')?.checkVisibility({ visibilityProperty: true }))
      panel.current?.focus();
    return () => closedRow.current?.focus({ preventScroll: true });
  }, []);
  const close = (): void => {
    closedRow.current = document.querySelector('.event-row[aria-current]');
    void navigate({ pathname: '/events', search });
  };

  const query = useQuery({
    queryKey: ['event', id],
    queryFn: () => api.events.get(id),
    refetchInterval: ({ state }) => (state.data?.status === 'pending' ? PENDING_POLL_MS : POLL_MS),
  });

  return (
    <section ref={panel} className="event-panel stack" aria-label="Event" tabIndex={-1}>
      <header className="row spread">
        <div className="row">
          <h2 className="truncate">{query.data ? titleOf(query.data) : 'Event'}</h2>
          {query.data && <StatusBadge status={query.data.status} />}
        </div>
        <Button variant="quiet" icon={X} label="Close event" onClick={close} />
      </header>
      <Loaded query={query}>
        {(event) => (
          <>
            <EventActions event={event} onErased={close} />
            <EventNotices event={event} />
            <EventFacts event={event} />
            <Deliveries event={event} />
            <BodyViewer event={event} />
            {event.headers.length > 0 && (
              <section className="stack tight">
                <h3>Headers</h3>
                <Pairs pairs={event.headers} mono />
              </section>
            )}
          </>
        )}
      </Loaded>
    </section>
  );
}

function EventFacts({ event }: { event: EventDetail }): ReactNode {
  const { id, endpoint, method, query, receivedAt, duplicates, types = [] } = event;
  return (
    <Facts
      of={{
        Id: <Copyable text={id} name="event id" />,
        Received: (
          <>
            <Moment at={receivedAt} />{' '}
            <span className="muted">
              · <RelativeTime at={receivedAt} />
            </span>
          </>
        ),
        Endpoint: endpoint && <Link to={paths.endpoint(endpoint)}>{endpoint}</Link>,
        Request: endpoint && <code>{`${method} /w${originOf(event)}${query && `?${query}`}`}</code>,
        Published: event.account && originOf(event),
        Types: types.length > 1 && types.join(', '),
        Repeats: duplicates > 0 && `The sender sent it ${countOf(duplicates, 'more time')}`,
      }}
    />
  );
}
