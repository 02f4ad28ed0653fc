import type { EventFilter } from '@webhook-it/contracts';
import { capitalize, formatMoment } from '../../text/format.js';

/** Each condition as a name and a value, with times in the reader's zone. */
export function describeFilter(filter: EventFilter): [name: string, value: string][] {
  return Object.entries(filter).map(([field, value]) => [
    field === 'q' ? 'Body contains' : capitalize(field),
    field === 'since' || field === 'until' ? formatMoment(value, new Date()) : value,
  ]);
}
