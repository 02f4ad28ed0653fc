import type { Preset } from '../preset.js';
import { hmacHeader } from '../schemes/hmac-header.js';

export const github: Preset = {
  name: 'github',
  title: 'GitHub',
  secretLabel: 'Webhook secret',
  setup:
    "In the repository's or organisation's settings, open Webhooks and add the URL, with the content type application/json and a secret that you choose.",
  notes:
    "GitHub's Redeliver button keeps the delivery id, so within 24 hours it counts as a duplicate: replay the event in the gateway instead.",
  scheme: hmacHeader({ header: 'X-Hub-Signature-256', prefix: 'sha256=' }),
  type: (request) => request.header('X-GitHub-Event'),
  id: (request) => request.header('X-GitHub-Delivery'),
  recognise: (request) => request.has('X-GitHub-Event') && request.has('X-Hub-Signature-256'),
  sample: {
    defaultType: 'push',
    headers: ({ type, id }) => ({ 'X-GitHub-Event': type, 'X-GitHub-Delivery': id }),
    body: () => ({ ref: 'refs/heads/main', commits: [], repository: { id: 1, full_name: 'example/sample' } }),
  },
};
