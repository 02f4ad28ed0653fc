import type { Preset } from '../preset.js';
import { hmacHeader } from '../schemes/hmac-header.js';

export const square: Preset = {
  name: 'square',
  title: 'Square',
  secretLabel: 'Signature key',
  setup:
    "In the developer console, open the application's Webhooks and add a subscription with the URL, exactly as the gateway shows it. Copy its signature key.",
  scheme: hmacHeader({
    header: 'x-square-hmacsha256-signature',
    encoding: 'base64',
    signsUrl: true,
    content: ({ url, body }) => [url, body],
  }),
  type: (request) => request.text('type'),
  id: (request) => request.text('event_id'),
  sample: {
    defaultType: 'payment.created',
    body: ({ type, id, nowMs }) => ({
      merchant_id: 'sample',
      type,
      event_id: id,
      created_at: new Date(nowMs).toISOString(),
      data: { id: 'sample', object: {} },
    }),
  },
};
