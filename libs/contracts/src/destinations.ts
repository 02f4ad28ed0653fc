import { z } from 'zod';
import { accountNameSchema } from './accounts.js';
import { pathSchema, targetUrlSchema, textSchema, timeSchema } from './common.js';
import { filterSchema } from './filter.js';

export const DESTINATION_DEFAULTS = {
  timeoutSeconds: 30,
  retrySchedule: [5, 30, 120, 600, 1800, 3600, 7200, 18000, 36000, 50400, 72000, 86400],
  maxConcurrency: 32,
  ordered: false,
  paused: false,
};

export const tlsSchema = z
  .strictObject({
    ca: textSchema.optional().describe('PEM certificates to trust in place of the system roots.'),
    insecure: z.boolean().optional().describe('Accept any certificate.'),
  })
  .refine(
    ({ ca, insecure }) => !(ca && insecure),
    'takes ca or insecure, not both; clear the other with null',
  );
export type Tls = z.infer<typeof tlsSchema>;

export const eventTypesSchema = z.array(textSchema.min(1).max(255)).max(500);

const MAX_RETRY_DELAY_SECONDS = 30 * 86400;

const policy = {
  headers: z.record(z.string(), z.string()).describe('Added to every request.'),
  eventTypes: eventTypesSchema.describe('Names or globs, such as invoice.*. None means all.'),
  filter: filterSchema,
  tls: tlsSchema,
  timeoutSeconds: z.number().min(0.001).max(600).describe('For the whole attempt.'),
  retrySchedule: z
    .array(z.number().min(0).max(MAX_RETRY_DELAY_SECONDS))
    .max(1000)
    .describe('Seconds between attempts.'),
  maxConcurrency: z.int().min(1).max(4096).describe('Requests in flight, over all workers.'),
  ratePerSecond: z.number().min(0.001).max(1_000_000).describe('Over all workers.'),
  ordered: z.boolean().describe('One at a time, in the order accepted.'),
  paused: z.boolean().describe('Events are accepted and held.'),
};

const suppliedSecretSchema = textSchema.min(16).max(1024).nullish().describe('Generated if not given.');

export const newDestinationSchema = z.strictObject({
  name: pathSchema,
  url: targetUrlSchema,
  secret: suppliedSecretSchema,
  account: accountNameSchema.nullish(),
  headers: policy.headers.nullish(),
  eventTypes: policy.eventTypes.nullish(),
  filter: policy.filter.nullish(),
  tls: policy.tls.nullish(),
  timeoutSeconds: policy.timeoutSeconds.nullish(),
  retrySchedule: policy.retrySchedule.nullish(),
  maxConcurrency: policy.maxConcurrency.nullish(),
  ratePerSecond: policy.ratePerSecond.nullish(),
  ordered: policy.ordered.nullish(),
  paused: policy.paused.nullish(),
});
export type NewDestination = z.infer<typeof newDestinationSchema>;

export const destinationChangesSchema = newDestinationSchema.partial();
export type DestinationChanges = z.infer<typeof destinationChangesSchema>;

export const rotationSchema = z.strictObject({ secret: suppliedSecretSchema });
export type Rotation = z.infer<typeof rotationSchema>;

/** A JSON Merge Patch: omitted fields stay, nested ones too, and null clears one. */
export type DestinationPatch = Partial<Omit<NewDestination, 'headers' | 'tls'>> & {
  headers?: Record<string, string | null> | null;
  tls?: { ca?: string | null; insecure?: boolean | null } | null;
};

export const healthSchema = z.object({
  status: z.enum(['healthy', 'failing']),
  failingSince: timeSchema.nullable(),
  lastError: z.string().nullable(),
});
export type Health = z.infer<typeof healthSchema>;

export const destinationSchema = z.object({
  id: z.string(),
  name: z.string(),
  url: z
    .string()
    .nullable()
    .describe("Credentials are masked. Null only for a subscriber's cleared webhook."),
  account: z.string().nullable(),
  ...policy,
  headers: policy.headers.nullable().describe('Values are masked.'),
  eventTypes: policy.eventTypes.nullable(),
  filter: policy.filter.nullable(),
  tls: policy.tls.nullable(),
  ratePerSecond: policy.ratePerSecond.nullable(),
  health: healthSchema,
  waitingForListener: z.boolean().describe('A loopback target on a gateway that leaves those to listeners.'),
  webhookState: z
    .enum(['disabled', 'unverified', 'verified'])
    .nullable()
    .describe("Null unless it is a subscriber's webhook, which gets events only when verified."),
  createdAt: timeSchema,
  secret: z.string().optional().describe('Only when just created or generated.'),
  warning: z.string().optional(),
});
export type Destination = z.infer<typeof destinationSchema>;

export type DestinationState = Pick<Destination, 'paused' | 'waitingForListener' | 'webhookState' | 'health'>;

type Hold = 'paused' | 'waiting for a listener' | 'disabled' | 'unverified';

/** Why the gateway sends it nothing, if so. Its health then tells of the past alone. */
export function holdOn({ paused, waitingForListener, webhookState }: DestinationState): Hold | undefined {
  if (paused) return 'paused';
  if (waitingForListener) return 'waiting for a listener';
  return webhookState === 'disabled' || webhookState === 'unverified' ? webhookState : undefined;
}

export const secretSchema = z.object({ secret: z.string() });
export type Secret = z.infer<typeof secretSchema>;
