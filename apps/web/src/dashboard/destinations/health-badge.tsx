import { type DestinationState, holdOn } from '@webhook-it/contracts';
import type { ReactNode } from 'react';
import { Badge } from '../../components/badge.js';
import { capitalize } from '../../text/format.js';

export function HealthBadge({ of }: { of: DestinationState }): ReactNode {
  const hold = holdOn(of);
  if (hold)
    return <Badge tone={hold === 'waiting for a listener' ? 'info' : 'warn'}>{capitalize(hold)}</Badge>;
  return of.health.status === 'failing' ? (
    <Badge tone="bad">Failing</Badge>
  ) : (
    <Badge tone="good">Healthy</Badge>
  );
}
