import { z } from 'zod';
import { pastedSecretSchema, timeSchema } from './common.js';

export const alertFormatSchema = z.enum(['json', 'slack', 'pagerduty']);
export type AlertFormat = z.infer<typeof alertFormatSchema>;

export const routingKeySchema = pastedSecretSchema.regex(
  /^[!-~]{1,255}$/,
  "must be the integration's key: 32 letters and digits",
);

/** What makes a destination an alert channel. */
export const alertChannelSchema = z
  .strictObject({ format: alertFormatSchema, routingKey: routingKeySchema.optional() })
  .refine(({ format, routingKey }) => format === 'pagerduty' || routingKey === undefined, {
    path: ['routingKey'],
    error: 'is for the format pagerduty only',
  });
export type AlertChannel = z.infer<typeof alertChannelSchema>;

/** Each type of alert, and when it is raised. */
export const ALERT_TYPES = {
  'webhook.destination_failing': "A destination has had nothing but failures for its 'Alert after' time.",
  'webhook.destination_recovered': 'A destination that was reported as failing has taken a delivery.',
  'webhook.deliveries_failed': 'Deliveries have failed for good: at once, then at most hourly.',
  'webhook.backlog_stuck': "A first attempt has waited for its destination's 'Alert after' time.",
  'webhook.disabled': "The gateway has disabled a subscriber's webhook.",
  'webhook.signatures_rejected': 'An endpoint has begun to reject requests: at most hourly.',
  'webhook.endpoint_silent': "An endpoint has had no event for its 'Expect an event every' time.",
  'webhook.outbox_stuck': 'An outbox has been unreadable, unwatched or behind for a minute.',
  'webhook.outbox_rows_failed': 'Rows of an outbox cannot be published: at once, then at most hourly.',
} as const;
export type AlertType = keyof typeof ALERT_TYPES;
export const ALERT_TYPE_NAMES = Object.keys(ALERT_TYPES) as [AlertType, ...AlertType[]];

/** The `data` of an alert. One about several subjects has `affected` and a list in place of the single name. */
export const alertDataSchema = z.object({
  incident: z.string().describe('The same in an alert, its repeats and its recovery.'),
  summary: z.string().describe('One sentence for a person.'),
  destination: z.string().optional(),
  account: z.string().optional(),
  endpoint: z.string().optional(),
  outbox: z.string().optional().describe("The name of the app's database."),
  affected: z.int().optional().describe('How many destinations or endpoints it is about.'),
  destinations: z.array(z.string()).optional().describe('The first twenty.'),
  accounts: z.array(z.string()).optional().describe('The first twenty.'),
  endpoints: z.array(z.string()).optional().describe('The first twenty.'),
  stillFailing: z.int().optional().describe('In a recovery: how many of the incident have yet to recover.'),
  cause: z.string(),
  causes: z.array(z.object({ cause: z.string(), count: z.int() })).describe('The five commonest.'),
  since: timeSchema,
  count: z.int().describe('The deliveries, rejected requests or outbox rows that it is about.'),
  counts: z
    .object({ waiting: z.int(), retrying: z.int(), failed: z.int() })
    .optional()
    .describe('All that the destination is owed, as the alert was raised.'),
  link: z.string(),
  command: z.string().describe('What to run once the cause is mended.'),
});
export type AlertData = z.infer<typeof alertDataSchema>;

export const openAlertSchema = alertDataSchema.extend({
  type: z.enum(ALERT_TYPE_NAMES),
  raisedAt: timeSchema,
});
/** An alert about one destination or endpoint whose cause has not gone away. */
export type OpenAlert = z.infer<typeof openAlertSchema>;

export const alertStatusSchema = z.object({
  channels: z.array(z.string()).describe('The names of the alert channels. With none, nobody is told.'),
  openCount: z.int(),
  open: z.array(openAlertSchema).describe('The newest hundred, whether or not a channel was told.'),
});
export type AlertStatus = z.infer<typeof alertStatusSchema>;
