import { z } from 'zod';
import { timeSchema } from './common.js';
import { type ProviderPatch, shownProviderSchema } from './providers.js';

/** The body of POST, and of PUT as a JSON Merge Patch. */
export interface EndpointInput {
  endpointPath?: string | null;
  endpointPrefix?: string | null;
  resourcePath?: string | null;
  target?: string | null;
  fanOut?: string[] | null;
  provider?: ProviderPatch | null;
}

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
