import { invalidField, MASK } from '@webhook-it/contracts';

const CREDENTIALS = /^(https?:\/\/)([^/?#]*)@/i;

const withCredentials = (url: string, credentials: string): string =>
  url.replace(CREDENTIALS, (_, scheme: string) => `${scheme}${credentials}@`);

/** The user name is hidden too: many services take a token there. */
export const maskUrl = (url: string): string => withCredentials(url, MASK);

/** Puts the current credentials back in place of a mask. They never follow a URL to another server. */
export function unmaskUrl(field: string, url: string, currentUrl: string | null): string {
  if (CREDENTIALS.exec(url)?.[2] !== MASK) return url;

  const credentials = CREDENTIALS.exec(currentUrl ?? '')?.[2];
  if (credentials === undefined || new URL(url).origin !== new URL(currentUrl!).origin) {
    throw invalidField(field, 'has masked credentials; give them in full for a new server');
  }
  return withCredentials(url, credentials);
}

export function maskHeaders(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.keys(headers).map((name) => [name, MASK]));
}
