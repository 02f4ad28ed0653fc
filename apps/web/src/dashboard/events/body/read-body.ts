import { type Node, type ParseError, parseTree } from 'jsonc-parser';

/** Parsing more would stall the page; a larger body is shown as text, a slice at a time. */
export const MAX_PARSED_BYTES = 1024 * 1024;
const SNIFFED_BYTES = 4096;
const HEX_ROW_BYTES = 16;

/** A syntax tree over its source, not values: large integers, repeated keys and key order all survive. */
export interface JsonDocument {
  source: string;
  root: Node;
}

export function readJson(body: Uint8Array): JsonDocument | undefined {
  if (body.length > MAX_PARSED_BYTES) return undefined;
  const source = new TextDecoder().decode(body);
  if (!/^\s*[[{]/.test(source)) return undefined;

  const errors: ParseError[] = [];
  try {
    const root = parseTree(source, errors, { disallowComments: true });
    return root && errors.length === 0 ? { source, root } : undefined;
  } catch {
    // Nested deeper than the stack.
    return undefined;
  }
}

export function readForm(body: Uint8Array, contentType: string): [string, string][] | undefined {
  if (body.length > MAX_PARSED_BYTES || !/^application\/x-www-form-urlencoded/i.test(contentType))
    return undefined;
  return [...new URLSearchParams(new TextDecoder().decode(body))];
}

export function looksBinary(body: Uint8Array): boolean {
  const start = new TextDecoder().decode(body.subarray(0, SNIFFED_BYTES), { stream: true });
  return start.includes('\0') || start.includes('\uFFFD');
}

/** Both ends move back to the start of a character, so that neighbouring slices split none. */
export function textSlice(body: Uint8Array, start: number, end: number): string {
  const boundaryAt = (offset: number): number => {
    let boundary = offset;
    while (offset - boundary < 3 && boundary > 0 && (body[boundary] ?? 0) >> 6 === 0b10) boundary--;
    return boundary;
  };
  const slice = body.subarray(boundaryAt(start), boundaryAt(Math.min(end, body.length)));
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(slice);
}

export function hexSlice(body: Uint8Array, start: number, end: number): string {
  const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');
  const rows: string[] = [];
  for (let offset = start; offset < Math.min(end, body.length); offset += HEX_ROW_BYTES) {
    const bytes = [...body.subarray(offset, offset + HEX_ROW_BYTES)];
    const digits = bytes.map((byte) => hex(byte, 2)).join(' ');
    const letters = String.fromCharCode(...bytes).replace(/[^ -~]/g, '.');
    rows.push(`${hex(offset, 8)}  ${digits.padEnd(HEX_ROW_BYTES * 3)} ${letters}`);
  }
  return rows.join('\n');
}
