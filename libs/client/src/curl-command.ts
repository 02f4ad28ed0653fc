import { type EventDetail, MASK } from '@webhook-it/contracts';

export type CurlRequest = Pick<EventDetail, 'id' | 'method' | 'suffix' | 'query' | 'headers'>;

/** A larger body is read from a file: Linux refuses an argument over 128 KiB. */
export const MAX_INLINE_BODY_BYTES = 64 * 1024;

const SET_BY_CURL = /^(host|content-length|connection|keep-alive|transfer-encoding|te|upgrade|expect)$/i;

/** The name under which a command expects a body too large to hold. */
export const bodyFileName = (eventId: string): string => `${eventId}.bin`;

/**
 * A POSIX shell command that sends an event again, to `baseUrl` plus the event's suffix and query.
 * It holds no control character but line feeds, so it is safe to print and to paste. Masked headers are left out.
 */
export function curlCommand(event: CurlRequest, body: Uint8Array, baseUrl: string): string {
  const { pipe, option } = bodySource(event.id, body);
  const method = event.method === 'HEAD' ? '--head' : `-X ${quote(event.method)}`;
  const lines = [
    `${pipe}curl --globoff ${method} ${quote(requestUrl(event, baseUrl))}`,
    ...headerOptions(event.headers, body.length > 0),
    ...(body.length > 0 ? [option] : []),
  ];
  return lines.join(' \\\n  ');
}

function requestUrl({ suffix, query }: CurlRequest, baseUrl: string): string {
  const [base = '', ...baseQuery] = baseUrl.split('?');
  const path = suffix ? `${base.replace(/\/$/, '')}/${suffix.replace(/^\//, '')}` : base;
  const queries = [baseQuery.join('?'), query].filter(Boolean).join('&');
  return queries ? `${path}?${queries}` : path;
}

function headerOptions(headers: CurlRequest['headers'], hasBody: boolean): string[] {
  const lines = headers
    .filter(([name, value]) => !SET_BY_CURL.test(name) && !value.includes(MASK))
    .map(([name, value]) => (value === '' ? `${name};` : `${name}: ${value}`));
  // Unless told otherwise, curl calls every body a form.
  if (hasBody && !headers.some(([name]) => /^content-type$/i.test(name))) lines.push('Content-Type:');
  return lines.map((line) => `-H ${quoteBytes(line)}`);
}

function bodySource(eventId: string, body: Uint8Array): { pipe: string; option: string } {
  if (body.length > MAX_INLINE_BODY_BYTES) {
    return { pipe: '', option: `--data-binary ${quote(`@${bodyFileName(eventId)}`)}` };
  }
  const text = printableText(body);
  if (text !== undefined) return { pipe: '', option: `--data-raw ${quote(text)}` };
  const base64 = btoa(Array.from(body, (byte) => String.fromCharCode(byte)).join(''));
  return { pipe: `echo ${base64} | base64 -d | `, option: '--data-binary @-' };
}

function printableText(body: Uint8Array): string | undefined {
  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(body);
  return /[\p{Cc}\p{Cf}\uFFFD]/u.test(text.replaceAll('\n', '')) ? undefined : text;
}

function quote(text: string): string {
  return /^[\w.@-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

/** Headers hold one character per byte; `printf` restores the bytes that cannot be typed. */
function quoteBytes(text: string): string {
  if (/^[ -~]*$/.test(text)) return quote(text);
  const escaped = text.replace(/[^ -~]|[%\\]/gu, (character) => {
    const code = character.codePointAt(0)!;
    const bytes = code <= 0xff ? [code] : [...new TextEncoder().encode(character)];
    return bytes.map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  });
  return `"$(printf -- ${quote(escaped)})"`;
}
