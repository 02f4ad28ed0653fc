import type { Preset } from '../preset.js';
import { hmacFields } from '../schemes/hmac-fields.js';

export const stripe: Preset = {
  name: 'stripe',
  title: 'Stripe',
  secretLabel: 'Signing secret (whsec_…)',
  setup: 'In Workbench, open Webhooks and add a destination with the URL. Reveal its signing secret.',
  unconfirmed: 'That a manual resend keeps the event id.',
  scheme: hmacFields({
    header: 'Stripe-Signature',
    separator: ',',
    timestampField: 't',
    signatureField: 'v1',
    joiner: '.',
    signsWithBothSecrets: true,
  }),
  type: (request) => request.text('type'),
  id: (request) => request.text('id'),
  sample: {
    defaultType: 'payment_intent.succeeded',
    body: ({ type, id, nowMs }) => ({
      id: `evt_${id}`,
      object: 'event',
      type,
      created: Math.floor(nowMs / 1000),
      livemode: false,
      data: { object: { id: 'sample', amount: 1200, currency: 'usd' } },
    }),
  },
};
