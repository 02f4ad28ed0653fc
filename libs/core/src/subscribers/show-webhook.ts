import {
  type AccountWebhook,
  DESTINATION_FIELDS,
  type DestinationHealth,
  maskFields,
  maskUrlCredentials,
  type Webhook,
} from '@webhook-it/contracts';
import { type OpenDestination, overlapEndOf } from '../destinations/index.js';
import { showDestinationId } from '../platform/database/index.js';
import { etagOf } from '../platform/patching/index.js';

/** As `/webhook` answers. `secret` is one that has just been generated. */
export function showWebhook(webhook: OpenDestination | undefined, secret?: string): Webhook {
  if (!webhook) return { enabled: false, hasSecret: false };
  return {
    enabled: webhook.enabled,
    url: webhook.url && maskUrlCredentials(webhook.url),
    verifiedAt: webhook.verifiedAt?.toISOString() ?? null,
    hasSecret: webhook.secret !== null,
    secret,
    verificationError: webhook.verificationError,
    eventTypes: webhook.eventTypes ?? undefined,
    disabledReason: webhook.disabledReason ?? undefined,
  };
}

/** As `/webhooks` answers. */
export function showAccountWebhook(
  webhook: OpenDestination,
  health: DestinationHealth,
  secret?: string,
): AccountWebhook {
  const { id, name, description, headers, paused, sealedSecret } = webhook;
  return {
    id: showDestinationId(id),
    description,
    ...showWebhook(webhook, secret),
    ...maskFields(DESTINATION_FIELDS, { headers }, 'others'),
    health,
    paused,
    // Of the encrypted bytes, so it is no help in guessing the secret.
    secretVersion: sealedSecret && etagOf(sealedSecret.toString('hex')).slice(1, -1),
    previousSecretExpiresAt: overlapEndOf(webhook) ?? null,
    destination: name,
    createdAt: webhook.createdAt.toISOString(),
  };
}
