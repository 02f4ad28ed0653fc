import { z } from 'zod';
import { ROLES } from './api-keys.js';
import { pageQuerySchema, textSchema, timeSchema } from './common.js';
import { eventFilterSchema } from './events.js';

/** An object is `<kind>/<name or id>`, as in the API's paths, or a kind alone for work on many. */
export const AUDIT_KINDS = [
  'accounts',
  'api-keys',
  'deliveries',
  'destinations',
  'endpoints',
  'event-types',
  'events',
  'listeners',
  'queues',
  'replays',
  'secret-key',
  'sessions',
] as const;
export type AuditKind = (typeof AUDIT_KINDS)[number];

export const AUDIT_ACTIONS = [
  'create',
  'update',
  'delete',
  'reveal-secret',
  'rotate-secret',
  'create-portal-link',
  'revoke-portal-links',
  'verify',
  'disable',
  'test',
  'send',
  'resend',
  'replay',
  'stop',
  'cancel',
  'erase',
  'export',
  'import',
] as const;
export type AuditAction = (typeof AUDIT_ACTIONS)[number];

export const actorSchema = z.object({
  name: z.string().describe("The key's name, or `gateway`."),
  role: z.enum([...ROLES, 'gateway']),
});
export type Actor = z.infer<typeof actorSchema>;

const valuesSchema = z.record(z.string(), z.unknown()).nullable();

export const auditEntrySchema = z.object({
  id: z.string(),
  at: timeSchema,
  actor: actorSchema,
  keyId: z.string().nullable().describe('Tells keys of one name apart. Null for the gateway.'),
  address: z.string().nullable().describe("The client's IP address. Null for the gateway."),
  action: z.enum(AUDIT_ACTIONS),
  object: z.string(),
  before: valuesSchema.describe('The fields that changed, or all that were deleted. Secrets are masked.'),
  after: valuesSchema.describe('Their new values; for any other action, what was asked for.'),
});
export type AuditEntry = z.infer<typeof auditEntrySchema>;

const objectSchema = textSchema.refine(
  (object) => AUDIT_KINDS.some((kind) => new RegExp(`^${kind}(/.+)?$`, 's').test(object)),
  `must be a kind (${AUDIT_KINDS.join(', ')}), or one object such as destinations/orders`,
);

export const auditQuerySchema = pageQuerySchema.extend({
  object: objectSchema.optional().describe('One object, or a kind for all of its objects.'),
  actor: textSchema.min(1).optional().describe("A key's name, or `gateway`."),
  action: z.enum(AUDIT_ACTIONS).optional(),
  since: eventFilterSchema.shape.since.describe('At this time or later.'),
  until: eventFilterSchema.shape.until.describe('Before this time.'),
});
export type AuditQuery = z.infer<typeof auditQuerySchema>;
