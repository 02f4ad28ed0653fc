import type { Preset } from '../preset.js';
import { hmacHeader } from '../schemes/hmac-header.js';

export const lemonsqueezy: Preset = {
  name: 'lemonsqueezy',
  title: 'Lemon Squeezy',
  secretLabel: 'Signing secret',
  setup: 'Under Settings, open Webhooks and add the URL with a signing secret that you choose.',
  scheme: hmacHeader({ header: 'X-Signature' }),
  // The body comes first, because it is signed.
  type: (request) => request.text('meta', 'event_name') ?? request.header('X-Event-Name'),
  recognise: (request) => request.has('X-Signature') && request.has('X-Event-Name'),
  sample: {
    defaultType: 'order_created',
    headers: ({ type }) => ({ 'X-Event-Name': type }),
    body: ({ type }) => ({
      meta: { event_name: type, test_mode: true },
      data: { type: 'orders', id: '1001', attributes: {} },
    }),
  },
};
