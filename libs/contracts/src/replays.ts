import { z } from 'zod';
import { textSchema, timeSchema } from './common.js';
import { eventFilterSchema } from './events.js';

export const replayEventSchema = z.strictObject({ to: textSchema.min(1).optional() });

export const replayedSchema = z.object({
  id: z.string().describe("The event's id."),
  deliveries: z.array(z.object({ id: z.string(), destination: z.string() })),
});
export type Replayed = z.infer<typeof replayedSchema>;

export const newReplaySchema = eventFilterSchema.extend({ dryRun: z.boolean().optional() });
export type NewReplay = z.infer<typeof newReplaySchema>;

export const replaySchema = z.object({
  id: z.string(),
  status: z.enum(['running', 'done', 'stopped']),
  matched: z.int(),
  replayed: z.int(),
  createdAt: timeSchema,
});
export type Replay = z.infer<typeof replaySchema>;
