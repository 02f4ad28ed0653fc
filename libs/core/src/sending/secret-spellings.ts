import { unescape } from 'node:querystring';
import { MASK, maskQueryTokens, maskUrlTokens } from '@webhook-it/contracts';
import type { Target } from './target.js';

// Finds secrets in text that has one character for each byte.

/** Anything shorter turns up in ordinary text by chance. */
export const MIN_SECRET_LENGTH = 5;

export const bytesOf = (text: string): string => Buffer.from(text).toString('latin1');

export const escapeForPattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

export const tokensInUrl = (target: Target): string[] => [
  ...tokensInPath(target),
  ...tokensInQuery(target.query),
];

export function tokensInQuery(query: string): string[] {
  return query
    .split('&')
    .filter((parameter) => maskQueryTokens(parameter) !== parameter)
    .map((parameter) => parameter.slice(parameter.indexOf('=') + 1));
}

function tokensInPath({ origin, path }: Target): string[] {
  const shown = maskUrlTokens(origin + path)
    .slice(origin.length)
    .split('/');
  return path.split('/').filter((segment, index) => segment !== shown[index]);
}

/** A header's value, and the pieces that a framework takes it apart into. */
export function partsOf(name: string, value: string): string[] {
  if (name === 'cookie') return [value, ...value.split(';').map((pair) => pair.slice(pair.indexOf('=') + 1))];

  const [, scheme, token] = /^([A-Za-z-]+) +(\S+)$/.exec(value) ?? [];
  if (!token) return [value];
  if (scheme!.toLowerCase() !== 'basic') return [value, token];

  const pair = Buffer.from(token, 'base64').toString('latin1');
  const colon = pair.indexOf(':');
  return [value, token, pair, pair.slice(0, colon), pair.slice(colon + 1)];
}

/** The ways in which a receiver may write a secret back: as it came, decoded, or escaped for a URL, JSON or HTML. */
function spellingsOf(secret: string): string[] {
  if (/^[\w.-]*$/.test(secret)) return [secret];

  // A string here has one character for each byte. Receivers read those as Latin-1 or as UTF-8.
  const utf8 = Buffer.from(secret, 'latin1').toString();
  const readings = new Set([secret, utf8, unescape(utf8), unescape(utf8.replaceAll('+', ' '))]);
  const written = [...readings].flatMap((text) => {
    const json = JSON.stringify(text).slice(1, -1);
    const asciiJson = json.replace(/[^ -~]/g, unicodeEscape);
    const html = text.replace(/[&<>"']/g, (character) => HTML_ESCAPES[character]!);
    const goJson = json.replace(/[&<>]/g, unicodeEscape);
    return [text, encodeURIComponent(text), json, asciiJson, asciiJson.replaceAll('/', '\\/'), goJson, html];
  });
  return [secret, ...written.map((text) => Buffer.from(text).toString('latin1'))];
}

const HTML_ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

const unicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** The spellings of these secrets that are long enough to look for. */
export const searchableSpellings = (secrets: string[]): string[] =>
  [...new Set(secrets.flatMap(spellingsOf))].filter((spelling) => spelling.length >= MIN_SECRET_LENGTH);

/** Finds every secret before it replaces any, so that one which overlaps another leaves no part behind. */
export function maskAll(text: string, secrets: string[], wasCut: boolean): string {
  const spans: [start: number, end: number][] = [];
  for (const secret of secrets) {
    for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length))
      spans.push([at, at + secret.length]);
    const cutAt = wasCut ? startOfCutSecret(text, secret) : -1;
    if (cutAt >= 0) spans.push([cutAt, text.length]);
  }

  let masked = '';
  let position = 0;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (start >= position) masked += text.slice(position, start) + MASK;
    position = Math.max(position, end);
  }
  return masked + text.slice(position);
}

/** Where the text ends in the beginning of the secret, or -1. */
function startOfCutSecret(text: string, secret: string): number {
  const beginning = secret.slice(0, MIN_SECRET_LENGTH);
  let at = text.indexOf(beginning, text.length - secret.length);
  while (at >= 0 && !secret.startsWith(text.slice(at))) at = text.indexOf(beginning, at + 1);
  return at;
}
