import type { Preset } from '../preset.js';
import { hmacHeader } from '../schemes/hmac-header.js';

export const bitbucket: Preset = {
  name: 'bitbucket',
  title: 'Bitbucket',
  secretLabel: 'Webhook secret',
  setup: "In the repository's settings, open Webhooks and add the URL with a secret.",
  unconfirmed: "Bitbucket Cloud's headers, and that a retry keeps the id.",
  scheme: hmacHeader({ header: 'X-Hub-Signature', prefix: 'sha256=' }),
  type: (request) => request.header('X-Event-Key'),
  id: (request) => request.header('X-Request-UUID') ?? request.header('X-Request-Id'),
  recognise: (request) => request.has('X-Event-Key') && request.has('X-Hub-Signature'),
  sample: {
    defaultType: 'repo:push',
    headers: ({ type, id }) => ({ 'X-Event-Key': type, 'X-Request-UUID': id }),
    body: () => ({ repository: { full_name: 'example/sample' }, push: { changes: [] } }),
  },
};
