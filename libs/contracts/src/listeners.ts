import { z } from 'zod';
import { timeSchema } from './common.js';

export const listenerSchema = z.object({
  name: z.string(),
  endpoints: z.array(z.string()),
  connected: z.boolean(),
  lastSeenAt: timeSchema,
  backlog: z.int(),
});
export type Listener = z.infer<typeof listenerSchema>;
