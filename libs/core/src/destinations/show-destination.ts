import { type Audience, type Destination, DESTINATION_FIELDS, maskFields } from '@webhook-it/contracts';
import { webhookStateOf } from '../configuration/index.js';
import { showDestinationId } from '../platform/database/index.js';
import { etagOf } from '../platform/patching/index.js';
import type { OpenDestination } from './destination.store.js';

export const destinationEtag = ({ id, revision }: OpenDestination): string => etagOf(id, revision);

/** When the secret from before a rotation stops signing. Undefined once it has. */
export const overlapEndOf = ({ previousSecretExpiresAt: end }: OpenDestination): string | undefined =>
  end && end.getTime() > Date.now() ? end.toISOString() : undefined;

/** Only what the table of fields names, so that a new column cannot show by accident. */
export function showDestination(
  destination: OpenDestination,
  audience: Audience,
  state: Pick<Destination, 'health' | 'waitingForListener'>,
): Destination {
  return {
    id: showDestinationId(destination.id),
    ...maskFields(DESTINATION_FIELDS, destination, audience),
    secret: undefined,
    ...state,
    webhookState: webhookStateOf(destination),
    previousSecretExpiresAt: overlapEndOf(destination),
    project: destination.project,
    createdAt: destination.createdAt.toISOString(),
  };
}
