import type { AlertType, JsonObject } from '@webhook-it/contracts';
import { type AlertMessage, shorten } from './alert-message.js';

const MAX_SUMMARY_LENGTH = 1024;
const MAX_SOURCE_LENGTH = 255;

const SEVERITIES: Record<string, 'error' | 'warning'> = {
  'webhook.destination_failing': 'error',
  'webhook.deliveries_failed': 'error',
  'webhook.backlog_stuck': 'error',
  'webhook.outbox_stuck': 'error',
  'webhook.outbox_rows_failed': 'error',
  'webhook.disabled': 'warning',
  'webhook.signatures_rejected': 'warning',
  'webhook.endpoint_silent': 'warning',
} satisfies Partial<Record<AlertType, 'error' | 'warning'>>;

/** The body for PagerDuty's Events API v2. A recovery resolves the alert that has the same `dedup_key`. */
export function pagerDutyEvent({ type, createdAt, data }: AlertMessage, routingKey?: string): JsonObject {
  const { incident, summary, link, ...details } = data;
  const keys = { routing_key: routingKey, dedup_key: incident };
  if (type === 'webhook.destination_recovered') return { ...keys, event_action: 'resolve' };

  return {
    ...keys,
    event_action: 'trigger',
    payload: {
      summary: shorten(summary, MAX_SUMMARY_LENGTH),
      source: shorten(data.destination ?? data.endpoint ?? data.outbox ?? 'webhook-it', MAX_SOURCE_LENGTH),
      severity: SEVERITIES[type] ?? 'info',
      timestamp: createdAt,
      class: type,
      custom_details: details,
    },
    client: 'webhook-it',
    client_url: link,
    links: link && [{ href: link, text: 'Open in webhook-it' }],
  };
}
