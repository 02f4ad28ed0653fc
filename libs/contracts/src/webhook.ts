import { z } from 'zod';
import { targetUrlSchema, timeSchema } from './common.js';
import { eventTypesSchema } from './destinations.js';
import { deliverySchema } from './events.js';

export const webhookPatchSchema = z.strictObject({
  enabled: z.boolean().nullish(),
  url: targetUrlSchema.nullish(),
  eventTypes: eventTypesSchema.nullish(),
  rotateSecret: z.boolean().optional(),
});
export type WebhookPatch = z.infer<typeof webhookPatchSchema>;

export const webhookSchema = z.object({
  enabled: z.boolean(),
  url: z.string().nullish(),
  verifiedAt: timeSchema.nullish(),
  hasSecret: z.boolean(),
  secret: z.string().optional().describe('Only when just generated or rotated.'),
  verificationError: z.string().nullish(),
  eventTypes: eventTypesSchema.optional(),
  disabledReason: z.string().optional().describe('Why the gateway turned it off.'),
});
export type Webhook = z.infer<typeof webhookSchema>;

export const webhookDeliverySchema = deliverySchema
  .omit({ destination: true, listener: true })
  .extend({ eventId: z.string(), type: z.string(), createdAt: timeSchema });
export type WebhookDelivery = z.infer<typeof webhookDeliverySchema>;
