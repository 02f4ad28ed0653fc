import { z } from 'zod';
import { eventTypeSchema, type JsonObject, pageQuerySchema, textSchema } from './common.js';
import { stringifyExactJson } from './exact-json.js';
import { field, type FieldTable, inputShape, type ValuesOf } from './field.js';
import { RESERVED_TYPE_PREFIX } from './publishing.js';
import * as forms from './text-forms.js';

export const MAX_CATALOGUE_ENTRIES = 1000;
const MAX_JSON_LENGTH = 64 * 1024;

const isSmall = (value: unknown): boolean => stringifyExactJson(value).length <= MAX_JSON_LENGTH;
const TOO_LARGE = `must be at most ${MAX_JSON_LENGTH} characters of JSON`;

export const eventTypeNameSchema = eventTypeSchema
  .refine((name) => !/^\.\.?$/.test(name), "must not be '.' or '..'")
  .refine(
    (name) => !name.startsWith(RESERVED_TYPE_PREFIX),
    `must not start with ${RESERVED_TYPE_PREFIX}, which is for the gateway's own events`,
  );

/** What the catalogue says of a type. */
export const EVENT_TYPE_FIELDS = {
  description: field(textSchema.min(1).max(2000), {
    label: 'Description',
    help: 'When it is sent. Subscribers read this.',
    flag: '--description <text>',
    isRequired: true,
    text: forms.LINE_TEXT,
  }),
  schema: field(z.record(z.string(), z.unknown()).refine(isSmall, TOO_LARGE), {
    label: 'Schema',
    help: 'A JSON Schema of its data, for subscribers to read. Events are not checked against it.',
    flag: '--schema <json>',
    text: forms.jsonText<JsonObject>(),
  }),
  example: field(z.unknown().refine(isSmall, TOO_LARGE), {
    label: 'Example',
    help: 'An example of its data, which a test of this type sends.',
    flag: '--example <json>',
    text: forms.jsonText<unknown>(),
  }),
  deprecated: field(z.boolean(), {
    label: 'Deprecated',
    help: 'Tells subscribers to move away from it. It is still delivered.',
    flag: '--deprecated',
    default: false,
    text: forms.SWITCH_TEXT,
  }),
} satisfies FieldTable;

export type EventTypeValues = ValuesOf<typeof EVENT_TYPE_FIELDS>;

export const eventTypeEntrySchema = z.strictObject(inputShape(EVENT_TYPE_FIELDS));
export type EventTypeEntry = z.infer<typeof eventTypeEntrySchema>;

/** With null or the default for what is left out. An empty object is a value here: `{}` is a fair example. */
export function eventTypeValues({
  description,
  schema,
  example,
  deprecated,
}: EventTypeEntry): EventTypeValues {
  return { description, schema: schema ?? null, example: example ?? null, deprecated: deprecated ?? false };
}

/** An entry in the catalogue of the types that are published. */
export const eventTypeDefinitionSchema = z.object({
  name: z.string(),
  ...eventTypeEntrySchema.shape,
  deprecated: z.boolean(),
});
export type EventTypeDefinition = z.infer<typeof eventTypeDefinitionSchema>;

export const eventTypePatchSchema = eventTypeEntrySchema.partial().extend({
  name: z.string().optional().describe('As in the path, so that an answer can be sent back.'),
  replace: z.boolean().optional().describe('Takes `schema` and `example` whole, instead of merging them.'),
});

export const eventTypeQuerySchema = pageQuerySchema.extend({
  limit: pageQuerySchema.shape.limit.unwrap().default(MAX_CATALOGUE_ENTRIES),
});
