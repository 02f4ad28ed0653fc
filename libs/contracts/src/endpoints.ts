import { z } from 'zod';
import { pathSchema, targetUrlSchema, timeSchema } from './common.js';
import { type ProviderPatch, shownProviderSchema } from './providers.js';

/** Paths are checked later, because an empty or a reserved one has a message of its own. */
export const endpointInputSchema = z.strictObject({
  endpointPath: z.string().nullish().describe('Matches this path alone. Give this or endpointPrefix.'),
  endpointPrefix: z.string().nullish().describe('Matches this path and everything under it.'),
  resourcePath: z.string().nullish().describe("The destination's name."),
  target: targetUrlSchema.nullish().describe('Creates the destination with this URL, or changes its URL.'),
  fanOut: z.array(pathSchema).max(1000).nullish().describe('The names of more destinations.'),
  provider: z.record(z.string(), z.unknown()).nullish(),
});

/** The body of POST, and of PUT as a JSON Merge Patch. */
export type EndpointInput = Omit<z.infer<typeof endpointInputSchema>, 'provider'> & {
  provider?: ProviderPatch | null;
};

export const endpointQuerySchema = z.strictObject({
  expand: z.enum(['true', 'false']).optional().describe('Adds target, publicUrl, project and createdAt.'),
});
export type EndpointQuery = z.infer<typeof endpointQuerySchema>;

const location = { endpointPath: z.string().optional(), endpointPrefix: z.string().optional() };

export const endpointSchema = z.object({
  ...location,
  resourcePath: z.string(),
  fanOut: z.array(z.string()).optional(),
  provider: shownProviderSchema.optional(),
});
export type Endpoint = z.infer<typeof endpointSchema>;

export const expandedEndpointSchema = endpointSchema.extend({
  target: z.string().nullable().describe('Null while the destination does not exist.'),
  publicUrl: z.string(),
  project: z.string().nullable(),
  createdAt: timeSchema,
});
export type ExpandedEndpoint = z.infer<typeof expandedEndpointSchema>;

export const savedEndpointSchema = z.object({ ...location, warning: z.string().optional() });
export type SavedEndpoint = z.infer<typeof savedEndpointSchema>;
