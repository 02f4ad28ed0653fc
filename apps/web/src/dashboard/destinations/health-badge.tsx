import type { Destination } from '@webhook-it/contracts';
import type { ReactNode } from 'react';
import { Badge } from '../../components/badge.js';

export function HealthBadge({
  of,
}: {
  of: Pick<Destination, 'paused' | 'waitingForListener' | 'health'>;
}): ReactNode {
  if (of.paused) return <Badge tone="warn">Paused</Badge>;
  if (of.waitingForListener) return <Badge tone="info">Waiting for a listener</Badge>;
  return of.health.status === 'failing' ? (
    <Badge tone="bad">Failing</Badge>
  ) : (
    <Badge tone="good">Healthy</Badge>
  );
}
