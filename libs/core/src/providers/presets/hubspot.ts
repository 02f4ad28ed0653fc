import type { Preset } from '../preset.js';
import { hmacHeader } from '../schemes/hmac-header.js';

const DECODED_BEFORE_SIGNING = /%(?:3A|2F|3F|40|21|24|27|28|29|2A|2C|3B)/g;

export const hubspot: Preset = {
  name: 'hubspot',
  title: 'HubSpot',
  secretLabel: "The app's client secret",
  setup: "Enter the URL as the target of the app's webhooks, and copy the client secret from its Auth page.",
  notes:
    'Only version 3 signatures count, since the older ones have no timestamp. A request is a batch, and its first item names the type.',
  scheme: hmacHeader({
    header: 'X-HubSpot-Signature-v3',
    encoding: 'base64',
    timestamp: { header: 'X-HubSpot-Request-Timestamp', unit: 'milliseconds' },
    signsUrl: true,
    content: ({ method, url, body }, timestamp) => [
      method,
      url.replace(DECODED_BEFORE_SIGNING, decodeURIComponent),
      body,
      timestamp,
    ],
  }),
  type: (request) => request.text(0, 'subscriptionType'),
  sample: {
    defaultType: 'contact.creation',
    body: ({ type, nowMs }) => [
      { eventId: 1, subscriptionType: type, objectId: 1001, occurredAt: nowMs, attemptNumber: 0 },
    ],
  },
};
