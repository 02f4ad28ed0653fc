import type { ExpandedEndpoint, ShownProvider } from '@webhook-it/contracts';
import type { ReactNode } from 'react';
import { Badge } from '../../components/badge.js';

export function Target({ endpoint: { target, resourcePath } }: { endpoint: ExpandedEndpoint }): ReactNode {
  return target === null ? (
    <Badge tone="bad">No destination named {resourcePath}</Badge>
  ) : (
    <code>{target}</code>
  );
}

export function ProviderBadge({ provider: { name, hasSecret } }: { provider: ShownProvider }): ReactNode {
  return hasSecret ? <Badge tone="good">{name}</Badge> : <Badge tone="warn">{name}, no secret</Badge>;
}
