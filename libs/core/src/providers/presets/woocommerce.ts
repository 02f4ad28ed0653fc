import type { Preset } from '../preset.js';
import { EMPTY_OK } from '../replies.js';
import { hmacHeader } from '../schemes/hmac-header.js';

const MAX_PING_BYTES = 64;

export const woocommerce: Preset = {
  name: 'woocommerce',
  title: 'WooCommerce',
  secretLabel: 'Webhook secret',
  setup:
    'Under Settings, Advanced, add a webhook with the URL and a secret of letters and digits: WooCommerce rewrites HTML characters in it.',
  notes: 'Its delivery id is shared by all events of the same second, so it is not used.',
  scheme: hmacHeader({ header: 'X-WC-Webhook-Signature', encoding: 'base64' }),
  type: (request) => request.header('X-WC-Webhook-Topic'),
  openHandshake: ({ body }) =>
    body.length <= MAX_PING_BYTES && /^webhook_id=\d+$/.test(body.toString()) ? EMPTY_OK : undefined,
  sample: {
    defaultType: 'order.created',
    headers: ({ type }) => ({ 'X-WC-Webhook-Topic': type }),
    body: () => ({ id: 1001, status: 'processing', total: '12.00', line_items: [] }),
  },
};
