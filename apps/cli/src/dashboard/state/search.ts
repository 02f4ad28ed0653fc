import { type EventFilter, eventStatusSchema } from '@webhook-it/contracts';

const TERM = /(?:^|\s+)(status|type):(\S+)/g;

/** `status:failed type:invoice.paid cus_42` is two filters and text to find in the body. */
export function parseSearch(search: string): EventFilter {
  const terms = Object.fromEntries([...search.matchAll(TERM)].map(([, name, value]) => [name, value]));
  const q = search.replace(TERM, '').trim();
  return { ...terms, ...(q && { q }) };
}

export function searchProblem(search: string): string | undefined {
  const { status } = parseSearch(search);
  const isValid = eventStatusSchema.optional().safeParse(status).success;
  return isValid ? undefined : `status must be one of ${eventStatusSchema.options.join(', ')}`;
}
