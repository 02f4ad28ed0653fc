import { z } from 'zod';
import { timeSchema } from './common.js';
import { DESTINATION_FIELDS, type DestinationValues } from './destination-fields.js';
import { inputShape, patchShape, shownShape, withDefaults } from './field.js';
import { destinationHealthSchema } from './health.js';

/** The policy of a destination on which nothing is set. */
export const DESTINATION_DEFAULTS: Omit<DestinationValues, 'name' | 'url'> = withDefaults(
  DESTINATION_FIELDS,
  {},
);

export const newDestinationSchema = z.strictObject(inputShape(DESTINATION_FIELDS));
export type NewDestination = z.infer<typeof newDestinationSchema>;

export const destinationChangesSchema = newDestinationSchema.partial();
export type DestinationChanges = z.infer<typeof destinationChangesSchema>;

export const rotationSchema = newDestinationSchema.pick({ secret: true });
export type Rotation = z.infer<typeof rotationSchema>;

/** What an answer has besides the fields. A PUT ignores these, so that an answer can be sent back. */
export const DESTINATION_FACTS = {
  id: z.string(),
  health: destinationHealthSchema,
  waitingForListener: z.boolean().describe('A loopback target on a gateway that leaves those to listeners.'),
  webhookState: z
    .enum(['disabled', 'unverified', 'verified'])
    .nullable()
    .describe("Null unless it is a subscriber's webhook, which gets events only when verified."),
  previousSecretExpiresAt: timeSchema
    .optional()
    .describe('Only after a rotation: when the old secret stops.'),
  project: z.string().nullable().describe('The project whose file manages it.'),
  createdAt: timeSchema,
  warning: z.string().optional(),
};

export const destinationSchema = z.object({
  ...shownShape(DESTINATION_FIELDS),
  ...DESTINATION_FACTS,
  url: z
    .string()
    .nullable()
    .describe(
      "Credentials are masked, and tokens too unless an admin asks. Null only for a subscriber's cleared webhook.",
    ),
  secret: z.string().optional().describe('Only when just created or generated.'),
});
export type Destination = z.infer<typeof destinationSchema>;

export const destinationPatchSchema = z.strictObject({
  ...z.object(DESTINATION_FACTS).partial().shape,
  ...patchShape(DESTINATION_FIELDS),
  url: DESTINATION_FIELDS.url.schema.nullish(),
});

type MembersOrNull<Value> = Value extends unknown[]
  ? Value
  : Value extends object
    ? { [Key in keyof Value]?: Value[Key] | null }
    : Value;

/** A JSON Merge Patch: omitted fields stay, nested ones too, and null clears one. */
export type DestinationPatch = { [Name in keyof NewDestination]?: MembersOrNull<NewDestination[Name]> };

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
