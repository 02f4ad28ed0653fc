import type { Preset } from '../preset.js';
import { hmacHeader } from '../schemes/hmac-header.js';

export const vercel: Preset = {
  name: 'vercel',
  title: 'Vercel',
  secretLabel: "Webhook secret, or the integration's client secret",
  setup: "In the team's settings, open Webhooks and add the URL. The secret is shown once.",
  unconfirmed: 'The encoding of the signature, and which secret keys it.',
  scheme: hmacHeader({ header: 'x-vercel-signature', algorithm: 'sha1' }),
  type: (request) => request.text('type'),
  id: (request) => request.text('id'),
  sample: {
    defaultType: 'deployment.succeeded',
    body: ({ type, id, nowMs }) => ({
      id,
      type,
      createdAt: nowMs,
      payload: { deployment: { id: 'sample' } },
    }),
  },
};
