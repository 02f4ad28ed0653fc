import type { Preset } from '../preset.js';
import { hmacHeader } from '../schemes/hmac-header.js';

export const typeform: Preset = {
  name: 'typeform',
  title: 'Typeform',
  secretLabel: 'Webhook secret',
  setup:
    "In the form's Connect panel, add a webhook with the URL, then edit it to enter a secret that you choose.",
  notes: 'Typeform disables a webhook on its first 404, so create the endpoint first.',
  unconfirmed: 'The type and id fields.',
  scheme: hmacHeader({ header: 'Typeform-Signature', prefix: 'sha256=', encoding: 'base64' }),
  type: (request) => request.text('event_type'),
  id: (request) => request.text('event_id'),
  sample: {
    defaultType: 'form_response',
    body: ({ type, id }) => ({
      event_id: id,
      event_type: type,
      form_response: { form_id: 'sample', answers: [] },
    }),
  },
};
