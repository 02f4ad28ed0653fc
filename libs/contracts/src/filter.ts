import { z } from 'zod';

/** Conditions on `body`, `headers`, `query` and `method`. */
export type Filter = Record<string, unknown>;

export const filterSchema = z.record(z.string(), z.unknown());
