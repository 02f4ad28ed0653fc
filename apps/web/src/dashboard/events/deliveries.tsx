import { useQuery } from '@tanstack/react-query';
import { type Delivery, type EventDetail, holdOn } from '@webhook-it/contracts';
import { Ban, RotateCw } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { AttemptTimeline } from '../../components/attempt-timeline.js';
import { Badge, StatusBadge } from '../../components/badge.js';
import { ActionButton, Button } from '../../components/button.js';
import { api } from '../api.js';
import { EditDestination } from '../destinations/destination-form.js';
import { HealthBadge } from '../destinations/health-badge.js';
import { paths } from '../paths.js';
import { useSession } from '../session/session.js';

// A broadcast has a delivery for every account.
const DELIVERIES_AT_A_TIME = 10;

export function Deliveries({ event }: { event: EventDetail }): ReactNode {
  const [limit, setLimit] = useState(DELIVERIES_AT_A_TIME);
  if (event.status === 'rejected') return null;

  const deliveries = event.deliveries.toReversed();
  const hasSeveralDestinations = new Set(deliveries.map(({ destination }) => destination)).size > 1;
  return (
    <section className="stack tight">
      <h3>Deliveries</h3>
      {deliveries.length === 0 && (
        <p className="muted">None: no destination took this event when it arrived.</p>
      )}
      {deliveries.slice(0, limit).map((delivery) => (
        <DeliveryCard key={delivery.id} delivery={delivery} isOneOfSeveral={hasSeveralDestinations} />
      ))}
      {deliveries.length > limit && (
        <Button onClick={() => setLimit(limit + DELIVERIES_AT_A_TIME)}>
          Show more ({deliveries.length - limit} left)
        </Button>
      )}
    </section>
  );
}

function DeliveryCard({
  delivery,
  isOneOfSeveral,
}: {
  delivery: Delivery;
  isOneOfSeveral: boolean;
}): ReactNode {
  const { mayReplay, mayManage } = useSession();
  const { id, destination, listener, status } = delivery;
  const isPending = status === 'pending';
  return (
    <article className="delivery stack tight">
      <header className="row wrap spread">
        <div className="row wrap">
          <strong>
            {listener ? destination : <Link to={paths.destination(destination)}>{destination}</Link>}
          </strong>
          <StatusBadge status={status} />
          {listener && <Badge tone="info">Listener</Badge>}
        </div>
        {mayManage && isPending && (
          <ActionButton
            variant="quiet"
            icon={Ban}
            action={() => api.deliveries.cancel(id)}
            done="Delivery cancelled"
          >
            Cancel delivery
          </ActionButton>
        )}
        {mayReplay && !isPending && isOneOfSeveral && (
          <ActionButton
            variant="quiet"
            icon={RotateCw}
            action={() => api.deliveries.replay(id)}
            done={`Queued for ${destination}`}
          >
            Send again
          </ActionButton>
        )}
      </header>
      {!listener && (isPending || status === 'failed') && <CurrentTarget name={destination} />}
      <AttemptTimeline delivery={delivery} />
    </article>
  );
}

/** Where the next attempt would go, with the form that mends it one click away. */
function CurrentTarget({ name }: { name: string }): ReactNode {
  const { mayManage } = useSession();
  const { data: destination } = useQuery({
    queryKey: ['destination', name],
    queryFn: () => api.destinations.get(name),
  });
  if (!destination) return null;
  return (
    <div className="row wrap spread">
      <code className="muted">{destination.url}</code>
      {holdOn(destination) && <HealthBadge of={destination} />}
      {mayManage && (
        <EditDestination destination={destination} variant="quiet">
          Edit destination
        </EditDestination>
      )}
    </div>
  );
}
