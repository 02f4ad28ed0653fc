import { z } from 'zod';
import { accountNameSchema } from './accounts.js';
import { textSchema, timeSchema } from './common.js';

export const ROLES = ['admin', 'developer', 'viewer', 'publisher', 'subscriber'] as const;
export const roleSchema = z.enum(ROLES);
export type Role = z.infer<typeof roleSchema>;

export const newApiKeySchema = z.strictObject({
  name: textSchema.min(1).max(200),
  role: roleSchema,
  account: accountNameSchema.nullish(),
});
export type NewApiKey = z.infer<typeof newApiKeySchema>;

export const apiKeySchema = z.object({
  id: z.string(),
  name: z.string(),
  role: roleSchema,
  account: z.string().nullable(),
  createdAt: timeSchema,
});
export type ApiKey = z.infer<typeof apiKeySchema>;

export const createdApiKeySchema = apiKeySchema.extend({ key: z.string().describe('Shown this once.') });
export type CreatedApiKey = z.infer<typeof createdApiKeySchema>;

/** Who is asking: a stored key, or the one in WI_ADMIN_KEY. */
export const callerSchema = apiKeySchema.omit({ createdAt: true });
export type Caller = z.infer<typeof callerSchema>;
