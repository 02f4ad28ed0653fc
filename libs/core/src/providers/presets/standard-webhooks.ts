import type { Preset } from '../preset.js';
import { answerChallenge, SECRET_NEEDED } from '../replies.js';
import { challengeResponse, messageIdOf, standardWebhooksScheme } from '../schemes/standard-webhooks.js';

export const standardWebhooks: Preset = {
  name: 'standard-webhooks',
  title: 'Standard Webhooks (Svix, Resend, Clerk)',
  secretLabel: 'Signing secret (whsec_…)',
  setup: "Add the URL on the provider's webhooks page, and copy the signing secret shown for it.",
  notes:
    'Both `webhook-*` and `svix-*` headers are accepted, and re-signed under the names that arrived. Ed25519 signatures (`v1a`) are skipped.',
  unconfirmed: 'Which senders use the `webhook-challenge` handshake.',
  scheme: standardWebhooksScheme,
  type: (request) => request.text('type'),
  id: messageIdOf,
  openHandshake(request, { secret }) {
    const challenge = request.header('webhook-challenge');
    if (challenge === undefined) return undefined;
    if (!secret) return SECRET_NEEDED;
    return answerChallenge(challenge, (text) => ({
      status: 204,
      headers: { 'webhook-challenge-response': challengeResponse(secret, text) },
    }));
  },
  sample: {
    defaultType: 'user.created',
    headers: ({ id }) => ({ 'webhook-id': `msg_${id}`, 'svix-id': `msg_${id}` }),
    body: ({ type, nowMs }) => ({ type, timestamp: new Date(nowMs).toISOString(), data: { id: 'sample' } }),
  },
};
