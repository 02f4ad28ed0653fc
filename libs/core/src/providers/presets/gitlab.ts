import type { Preset } from '../preset.js';
import { messageIdOf, standardWebhooksScheme } from '../schemes/standard-webhooks.js';
import { tokenHeader } from '../schemes/token-header.js';

const secretToken = tokenHeader('X-Gitlab-Token');

export const gitlab: Preset = {
  name: 'gitlab',
  title: 'GitLab',
  secretLabel: 'Secret token, or signing token (whsec_…) in signing mode',
  setup:
    "In the project's settings, open Webhooks and add the URL with a secret token that you choose. For a signing token, generate one there and set mode to signing.",
  notes:
    'In the default mode, `token`, the body is not authenticated and there is nothing to re-sign. The mode is never taken from the request.',
  unconfirmed: 'The first version with signing tokens, and that a manual resend keeps the id.',
  options: { mode: 'optional' },
  scheme: ({ mode }) => (mode === 'signing' ? standardWebhooksScheme : secretToken),
  type: (request) => request.header('X-Gitlab-Event'),
  id: (request) => messageIdOf(request) ?? request.header('Idempotency-Key'),
  recognise: (request) =>
    request.has('X-Gitlab-Event') && (request.has('X-Gitlab-Token') || request.has('webhook-signature')),
  sample: {
    defaultType: 'Push Hook',
    headers: ({ type, id }) => ({ 'X-Gitlab-Event': type, 'webhook-id': id, 'Idempotency-Key': id }),
    body: () => ({ object_kind: 'push', ref: 'refs/heads/main', commits: [], project: { id: 1 } }),
  },
};
