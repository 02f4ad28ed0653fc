import { MASK } from './common.js';

const TOKEN_WORDS = /token|secret|key|sig|password/i;
const URL_PARTS = /^(https?:\/\/)(?:([^/?#]*)@)?([^/?]*)([^?]*)(.*)$/is;
const MIN_TOKEN_LENGTH = 12;

/** Whether a parameter of this name is taken to hold a secret. The name may be percent-encoded. */
export function isTokenName(name: string): boolean {
  const decoded = name.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return TOKEN_WORDS.test(decoded);
}

/** A query, with or without its '?', with the value of each token-named parameter masked. The rest stays as spelled. */
export function maskQueryTokens(query: string): string {
  return query
    .split('&')
    .map((parameter) => {
      const valueStart = parameter.indexOf('=') + 1;
      const name = parameter.slice(0, valueStart);
      return valueStart < parameter.length && isTokenName(name) ? name + MASK : parameter;
    })
    .join('&');
}

interface UrlParts {
  scheme: string;
  credentials: string | undefined;
  host: string;
  path: string;
  query: string;
}

/** Splits the text of a valid URL. Unlike `new URL`, it changes no spelling. */
export function splitUrl(url: string): UrlParts {
  const [, scheme = '', credentials, host = '', path = '', query = ''] = URL_PARTS.exec(url) ?? [];
  return { scheme, credentials, host, path, query };
}

export function joinUrlParts({ scheme, credentials, host, path, query }: UrlParts): string {
  return `${scheme}${credentials === undefined ? '' : `${credentials}@`}${host}${path}${query}`;
}

/** A URL as its owner or an admin sees it. The user name is hidden too: many services take a token there. */
export function maskUrlCredentials(url: string): string {
  const parts = splitUrl(url);
  return joinUrlParts({ ...parts, credentials: parts.credentials === undefined ? undefined : MASK });
}

/** A URL as viewers, developers and logs see it: a Slack incoming webhook's path, for one, is its secret. */
export function maskUrlTokens(url: string): string {
  const parts = splitUrl(maskUrlCredentials(url));
  const segments = parts.path.split('/').map((segment) => (looksLikeToken(segment) ? MASK : segment));
  return joinUrlParts({ ...parts, path: segments.join('/'), query: maskQueryTokens(parts.query) });
}

export function looksLikeToken(text: string): boolean {
  return text.length >= MIN_TOKEN_LENGTH && /[a-z]/i.test(text) && /\d/.test(text);
}
