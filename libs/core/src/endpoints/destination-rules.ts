import { type AlertFormat, invalidField } from '@webhook-it/contracts';
import type { EndpointValues } from '../configuration/index.js';

interface NamedDestination {
  name: string;
  url: string | null;
  account: string | null;
  alertFormat?: AlertFormat | null;
}

export interface Takeover {
  /** The endpoint as it is, unless it is new. */
  current: Pick<EndpointValues, 'path' | 'resourcePath'> | undefined;
  /** The destination that the target would go to, if it exists. */
  destination: NamedDestination | undefined;
  /** The paths of the endpoints that route to that destination today. */
  usedBy: readonly string[];
  url: string;
}

/** A stranger's request must never arrive signed like a published event or an alert. */
export function checkRoutable(field: string, destination?: NamedDestination): void {
  if (destination?.alertFormat)
    throw invalidField(field, `${destination.name} is an alert channel, and takes alerts only`);
  if (destination?.account) {
    throw invalidField(
      field,
      `${destination.name} belongs to the account ${destination.account}, and takes published events only`,
    );
  }
}

/**
 * A target that names no destination may make a new one, or change the one that its endpoint has to itself.
 * Any other would take its waiting events, its headers and its secret along to the new URL.
 */
export function checkNoTakeover(
  field: string,
  { current, destination, usedBy, url }: Takeover,
  remedy: string,
): void {
  if (!destination) return;
  const { name } = destination;
  if (current?.resourcePath !== name)
    throw invalidField(field, `would take over the destination ${name}, which exists already; ${remedy}`);

  const other = usedBy.find((path) => path !== current.path);
  if (other && destination.url !== url)
    throw invalidField(
      field,
      `would re-point the destination ${name}, which the endpoint ${other} uses too; ${remedy}`,
    );
}
