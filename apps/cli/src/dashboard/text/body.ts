import { byteSize } from './format.js';
import { type Line, type Span, span, type Tone } from './line.js';

export const MAX_SHOWN_BYTES = 256 * 1024;
const MAX_SHOWN_LINES = 10_000;
const MAX_DUMPED_BYTES = 4096;
const BYTES_PER_DUMP_ROW = 16;
const MAX_INDENT_LEVELS = 20;
/** A string (perhaps cut short), an empty container, punctuation, or a number or keyword. */
const JSON_TOKEN = /"(?:[^"\\]|\\.)*"?|\{\s*\}|\[\s*\]|[{}[\],:]|[^\s"{}[\],:]+/g;

/** A body laid out for reading: JSON indented, a form decoded, other text as it is, and bytes as a hex dump. */
export function bodyLines(body: Uint8Array, contentType = ''): Line[] {
  if (body.length === 0) return [[span('(empty)', 'dim')]];
  const isCut = body.length > MAX_SHOWN_BYTES;
  const text = decode(body.subarray(0, MAX_SHOWN_BYTES), isCut);
  if (text === undefined) {
    const dump = hexDump(body.subarray(0, MAX_DUMPED_BYTES));
    const rest = body.length - MAX_DUMPED_BYTES;
    return rest > 0 ? [...dump, omission(`${byteSize(rest)} more`)] : dump;
  }
  const lines = layOut(text, contentType, isCut);
  if (lines.length > MAX_SHOWN_LINES) return [...lines.slice(0, MAX_SHOWN_LINES), omission('more lines')];
  return isCut ? [...lines, omission(`${byteSize(body.length - MAX_SHOWN_BYTES)} more`)] : lines;
}

export function textLines(text: string, tone?: Tone): Line[] {
  return text.split(/\r?\n/).map((row) => [span(row, tone)]);
}

function layOut(text: string, contentType: string, isCut: boolean): Line[] {
  const looksLikeJson = /json/i.test(contentType) && /^\s*[{[]/.test(text);
  if (isCut ? looksLikeJson : isJson(text)) return jsonLines(text);
  if (/x-www-form-urlencoded/i.test(contentType) && /^[^\s=]+=\S*$/.test(text)) {
    return [...new URLSearchParams(text)].map(([name, value]) => [span(name, 'accent'), span(` = ${value}`)]);
  }
  return textLines(text);
}

function decode(bytes: Uint8Array, mayEndMidCharacter: boolean): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: mayEndMidCharacter });
  } catch {
    return undefined;
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Moves tokens and never parses them, so that large integers, escapes and repeated keys show as they were sent. */
function jsonLines(json: string): Line[] {
  const tokens = json.match(JSON_TOKEN) ?? [];
  const lines: Span[][] = [[]];
  let depth = 0;
  const breakLine = (levels: number): void => {
    depth = Math.max(0, depth + levels);
    lines.push([span('  '.repeat(Math.min(depth, MAX_INDENT_LEVELS)))]);
  };

  for (const [index, token] of tokens.entries()) {
    if (lines.length > MAX_SHOWN_LINES) break;
    if (token === '}' || token === ']') breakLine(-1);
    lines.at(-1)!.push(tokenSpan(token, tokens[index + 1] === ':'));
    if (token === '{' || token === '[') breakLine(1);
    if (token === ',') breakLine(0);
  }
  return lines;
}

function tokenSpan(token: string, isKey: boolean): Span {
  if (token.startsWith('"')) return span(token, isKey ? 'accent' : 'good');
  if (token === ':') return span(': ');
  return /^[{}[\],]/.test(token) ? span(token.replace(/\s/g, '')) : span(token, 'literal');
}

function hexDump(bytes: Uint8Array): Line[] {
  const lines: Line[] = [];
  for (let offset = 0; offset < bytes.length; offset += BYTES_PER_DUMP_ROW) {
    const row = Buffer.from(bytes.subarray(offset, offset + BYTES_PER_DUMP_ROW));
    lines.push([
      span(`${offset.toString(16).padStart(4, '0')}  `, 'dim'),
      span(
        row
          .toString('hex')
          .replace(/../g, '$& ')
          .padEnd(BYTES_PER_DUMP_ROW * 3 + 1),
      ),
      span(row.toString('latin1').replace(/[^ -~]/g, '.'), 'dim'),
    ]);
  }
  return lines;
}

function omission(what: string): Line {
  return [span(`… and ${what}; s saves the whole body`, 'warning')];
}
