import { z } from 'zod';
import { eventTypeSchema, pageQuerySchema, textSchema, timeSchema } from './common.js';
import { DESTINATION_FIELDS } from './destination-fields.js';
import { deliveryStatusSchema, eventFilterSchema } from './events.js';
import { field, type FieldTable } from './field.js';
import { destinationHealthSchema } from './health.js';
import { newReplaySchema, replaySchema } from './replays.js';
import { LINE_TEXT } from './text-forms.js';
import { TRANSFORM_PARTS } from './transforms.js';
import { webhookPatchSchema, webhookSchema } from './webhook.js';

/** All that a subscriber calls is under it, so that a proxy can publish this alone. */
export const SUBSCRIBER_API = '/api/external/v1';

/** What an answer has besides the fields. A PUT ignores these, so that an answer can be sent back. */
export const WEBHOOK_FACTS = {
  id: z.string().describe('As in the header X-MP-Webhook-Id.'),
  destination: z.string().describe('Its name as a destination, for admins.'),
  health: destinationHealthSchema,
  paused: z.boolean().describe('An admin has paused it. Its events wait.'),
  secretVersion: z.string().nullable().describe('Changes whenever the secret does.'),
  previousSecretExpiresAt: timeSchema.nullable().describe('After a rotation: when the old secret stops.'),
  createdAt: timeSchema,
};

/** One of an account's webhooks. */
export const accountWebhookSchema = webhookSchema.extend({
  ...WEBHOOK_FACTS,
  description: z.string().nullable(),
  headers: z.record(z.string(), z.string()).nullable().describe('Values are masked.'),
});
export type AccountWebhook = z.infer<typeof accountWebhookSchema>;

/** What can be typed for a webhook besides its URL. */
export const WEBHOOK_FIELDS = {
  description: field(textSchema.max(500), {
    label: 'Description',
    help: 'What it is for.',
    flag: '--description <text>',
    text: LINE_TEXT,
  }),
  eventTypes: DESTINATION_FIELDS.eventTypes,
  headers: DESTINATION_FIELDS.headers,
  secret: DESTINATION_FIELDS.secret,
  transform: DESTINATION_FIELDS.transform,
} satisfies FieldTable;

const accountWebhookFields = {
  description: WEBHOOK_FIELDS.description.schema.nullish(),
  headers: z
    .record(z.string(), z.string().nullable())
    .nullish()
    .describe('Added to every request. A mask keeps a value, and null removes one.'),
  transform: z
    .strictObject({
      code: TRANSFORM_PARTS.code.schema.optional(),
      env: z.record(z.string(), z.string().nullable()).nullish(),
    })
    .nullish()
    .describe("Admins only. As a destination's, and shown there."),
  verify: z.boolean().optional().describe('Admins only. With false, the URL is trusted with no challenge.'),
};

export const accountWebhookPatchSchema = webhookPatchSchema.extend({
  ...accountWebhookFields,
  ...z.object(WEBHOOK_FACTS).partial().shape,
});
export type AccountWebhookPatch = z.infer<typeof accountWebhookPatchSchema>;

export const newAccountWebhookSchema = webhookPatchSchema
  .pick({ enabled: true, eventTypes: true, secret: true })
  .extend({ url: webhookPatchSchema.shape.url.unwrap().unwrap(), ...accountWebhookFields });
export type NewAccountWebhook = z.infer<typeof newAccountWebhookSchema>;

export const webhookDeliveryQuerySchema = eventFilterSchema
  .pick({ type: true, since: true, until: true })
  .extend({
    status: z
      .enum([...deliveryStatusSchema.options, 'undelivered'])
      .optional()
      .describe("The delivery's. `undelivered` is pending, or failed and not sent again since."),
    ...pageQuerySchema.shape,
  });
export type WebhookDeliveryQuery = z.infer<typeof webhookDeliveryQuerySchema>;

export const webhookBacklogSchema = z.object({
  pending: z.int().describe('The deliveries that wait to be sent or retried.'),
});
export type WebhookBacklog = z.infer<typeof webhookBacklogSchema>;

export const newWebhookReplaySchema = newReplaySchema
  .pick({
    type: true,
    cause: true,
    since: true,
    until: true,
    q: true,
    ignoreCase: true,
    filter: true,
    ratePerSecond: true,
    dryRun: true,
    asOf: true,
  })
  .extend({
    status: z
      .enum(['undelivered', 'failed', 'pending', 'delivered'])
      .optional()
      .describe('At this webhook. By default, `undelivered`: pending or failed.'),
    to: textSchema
      .min(1)
      .optional()
      .describe("The id of another of the account's webhooks, which gets the events instead."),
    missed: z
      .boolean()
      .optional()
      .describe("Adds the events since the webhook's creation that it did not get, and would get today."),
  });
export type NewWebhookReplay = z.infer<typeof newWebhookReplaySchema>;
export type WebhookReplayRequest = Omit<NewWebhookReplay, 'dryRun' | 'asOf'>;

export const webhookReplaySchema = replaySchema.omit({ filter: true, to: true });
export type WebhookReplay = z.infer<typeof webhookReplaySchema>;

export const replayOutcomeSchema = z.object({
  status: replaySchema.shape.status,
  undelivered: z.int().describe('Its events that have yet to be sent or retried, or that failed again.'),
  isOver: z.boolean().describe('It queues no more, and none of its events waits.'),
  delivered: z.int().optional().describe('Once it is over. The rest of `matched` were cancelled or erased.'),
});
export type ReplayOutcome = z.infer<typeof replayOutcomeSchema>;

export const webhookTestSchema = z.strictObject({
  type: eventTypeSchema.optional().describe('A type in the catalogue, whose example is then sent.'),
});
export type WebhookTest = z.infer<typeof webhookTestSchema>;
