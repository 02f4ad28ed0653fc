import { unescape } from 'node:querystring';

/** A destination's URL, taken apart once. */
export interface Target {
  origin: string;
  hostname: string;
  port: number;
  path: string;
  /** With its '?', or empty. */
  query: string;
  /** The URL's credentials, as the value of an Authorization header. */
  authorization?: string;
}

export function parseTarget(url: string): Target {
  const { origin, protocol, hostname, port, pathname, search, username, password } = new URL(url);
  const credentials = Buffer.from(unescape(`${username}:${password}`)).toString('base64');
  return {
    origin,
    hostname,
    port: Number(port || (protocol === 'https:' ? 443 : 80)),
    path: pathname,
    query: search,
    authorization: username || password ? `Basic ${credentials}` : undefined,
  };
}

/** Joins text and parses nothing, so that the suffix and the query stay as they were spelled. */
export function joinUrl({ origin, path, query }: Target, event: { suffix: string; query: string }): string {
  const base = event.suffix !== '' && path.endsWith('/') ? path.slice(0, -1) : path;
  const bothQueries = event.query.length > 1 ? `${query}&${event.query.slice(1)}` : query;
  // No valid request has a raw '#'. Passed on, it would hide the target's own query, or end the path at a '..'.
  const suffix = event.suffix.replaceAll('#', '%23');
  return origin + base + suffix + (query === '' ? event.query : bothQueries);
}
