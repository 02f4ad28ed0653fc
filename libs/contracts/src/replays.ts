import { z } from 'zod';
import { textSchema, timeSchema } from './common.js';
import { eventFilterSchema } from './events.js';

export const replayEventSchema = z.strictObject({
  to: textSchema.min(1).optional().describe('A destination. By default, wherever the event would go today.'),
});
export type ReplayEvent = z.infer<typeof replayEventSchema>;

export const replayedSchema = z.object({
  id: z.string().describe("The event's id."),
  deliveries: z.array(z.object({ id: z.string(), destination: z.string() })),
});
export type Replayed = z.infer<typeof replayedSchema>;

export const newReplaySchema = eventFilterSchema.extend({
  dryRun: z.boolean().optional().describe('Only count.'),
});
export type NewReplay = z.infer<typeof newReplaySchema>;

export const replayCountSchema = z.object({ matched: z.int().describe('Deliveries, not events.') });
export type ReplayCount = z.infer<typeof replayCountSchema>;

export const replaySchema = replayCountSchema.extend({
  id: z.string(),
  filter: eventFilterSchema,
  status: z.enum(['running', 'done', 'stopped']),
  replayed: z.int(),
  createdAt: timeSchema,
});
export type Replay = z.infer<typeof replaySchema>;
