import './badge.css';
import type { DeliveryStatus, EventStatus } from '@webhook-it/contracts';
import type { ReactNode } from 'react';
import { capitalize } from '../text/format.js';

export type Tone = 'neutral' | 'info' | 'good' | 'warn' | 'bad';

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  );
}

const TONE_OF_STATUS: Record<EventStatus | DeliveryStatus, Tone> = {
  pending: 'warn',
  delivered: 'good',
  failed: 'bad',
  rejected: 'bad',
  stored: 'neutral',
  cancelled: 'neutral',
};

export function StatusBadge({ status }: { status: EventStatus | DeliveryStatus }): ReactNode {
  return <Badge tone={TONE_OF_STATUS[status]}>{capitalize(status)}</Badge>;
}
