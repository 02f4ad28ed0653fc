import { valueAt, type ProviderRequest } from '../provider-request.js';
import { sameSecret } from './digests.js';
import { withJsonFields } from './edit-json.js';
import type { Proof, Refusal, Scheme } from './scheme.js';

function notificationsOf(request: ProviderRequest): unknown[] {
  const value = request.value('value');
  return Array.isArray(value) ? value : [];
}

/** Microsoft Graph repeats the subscription's secret in each notification of a batch. */
export const clientStateScheme: Scheme = {
  headers: [],
  summary: 'The secret itself, in the body',
  canResign: false,
  revealsSecret: true,

  verify(request, secret, otherSecret): Proof | Refusal {
    const notifications = notificationsOf(request);
    if (notifications.length === 0) return { reason: 'clientState missing: the body has no notifications' };

    // During a rotation one batch may mix subscriptions made with either secret.
    const secrets = otherSecret ? [secret, otherSecret] : [secret];
    const authentic = notifications.every((notification) => {
      const state = valueAt(notification, ['clientState']);
      return typeof state === 'string' && secrets.some((known) => sameSecret(state, known));
    });
    return authentic
      ? {}
      : { reason: "clientState mismatch: a notification does not carry the endpoint's secret" };
  },

  embed: (request, { secret }) =>
    withJsonFields(request, {
      value: notificationsOf(request).map((notification) => ({
        ...(notification as object),
        clientState: secret,
      })),
    }),
};
