import type { Preset } from '../preset.js';
import { EMPTY_OK } from '../replies.js';
import { hmacHeader } from '../schemes/hmac-header.js';

export const intercom: Preset = {
  name: 'intercom',
  title: 'Intercom',
  secretLabel: "The app's client secret",
  setup:
    "In the Developer Hub, enter the URL on the app's Webhooks page. The client secret is under Basic information.",
  unconfirmed: 'That a retry keeps the id.',
  scheme: hmacHeader({ header: 'X-Hub-Signature', algorithm: 'sha1', prefix: 'sha1=' }),
  type: (request) => request.text('topic'),
  id: (request) => request.text('id'),
  openHandshake: (request) => (request.method === 'HEAD' ? EMPTY_OK : undefined),
  recognise: (request) =>
    request.header('X-Hub-Signature')?.startsWith('sha1=') === true && !request.has('X-Hub-Signature-256'),
  sample: {
    defaultType: 'conversation.user.created',
    body: ({ type, id }) => ({
      type: 'notification_event',
      id: `notif_${id}`,
      topic: type,
      data: { item: { id: '1001' } },
    }),
  },
};
