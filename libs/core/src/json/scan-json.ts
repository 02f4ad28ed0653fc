export interface Member {
  name: string;
  /** Its value, as it was spelled. */
  bytes: Buffer;
}

/** `members` are those of a top-level object, repeated ones too; any other value has none to list. */
export type JsonScan = { isValid: true; members?: Member[] } | { isValid: false; errorAt: number };

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

const byteSet = (pattern: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
const SPACE = byteSet(/[ \t\r\n]/);
const IN_SCALAR = byteSet(/[\w.+-]/);

const ESCAPE = /^\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const WORDS = ['true', 'false', 'null'].map((word) => Buffer.from(word));

class Malformed {
  constructor(readonly at: number) {}
}

/**
 * Checks JSON and finds its top-level members, in one pass and without recursion. Unlike `JSON.parse`
 * it tells where they lie, and builds no values for the collector to clear away. Whether strings are valid UTF-8 is not checked.
 */
export function scanJson(json: Buffer): JsonScan {
  try {
    const start = skipSpace(json, 0);
    const members: Member[] | undefined = json[start] === OPEN_BRACE ? [] : undefined;
    const end = skipSpace(json, members ? readMembers(json, start, members) : skipValue(json, start));
    return end === json.length ? { isValid: true, members } : { isValid: false, errorAt: end };
  } catch (error) {
    if (error instanceof Malformed) return { isValid: false, errorAt: error.at };
    throw error;
  }
}

// Each of the following takes the position of a thing's first byte, and answers with the position after its last.

function readMembers(json: Buffer, start: number, members: Member[]): number {
  let at = skipSpace(json, start + 1);
  while (json[at] !== CLOSE_BRACE) {
    if (members.length > 0) at = skipPast(json, at, COMMA);
    const nameEnd = skipString(json, at);
    const valueStart = skipPast(json, nameEnd, COLON);
    const valueEnd = skipValue(json, valueStart);
    members.push({
      name: JSON.parse(json.toString('utf8', at, nameEnd)) as string,
      bytes: json.subarray(valueStart, valueEnd),
    });
    at = skipSpace(json, valueEnd);
  }
  return at + 1;
}

function skipValue(json: Buffer, start: number): number {
  const closers: number[] = [];
  for (let at = start; ;) {
    const byte = json[at];
    const closer = byte === OPEN_BRACE ? CLOSE_BRACE : byte === OPEN_BRACKET ? CLOSE_BRACKET : 0;
    if (closer) at = skipSpace(json, at + 1);

    if (closer && json[at] !== closer) {
      closers.push(closer);
    } else {
      at = closer ? at + 1 : byte === QUOTE ? skipString(json, at) : skipScalar(json, at);
      for (; closers.length > 0; closers.pop(), at++) {
        at = skipSpace(json, at);
        if (json[at] !== closers[closers.length - 1]) break;
      }
      if (closers.length === 0) return at;
      at = skipPast(json, at, COMMA);
    }
    if (closers[closers.length - 1] === CLOSE_BRACE) at = skipPast(json, skipString(json, at), COLON);
  }
}

function skipString(json: Buffer, start: number): number {
  if (json[start] !== QUOTE) throw new Malformed(start);
  for (let at = start + 1; ;) {
    // Most bytes are in strings. A byte past the end is undefined, which ends the loop too.
    let byte = json[at]!;
    while (byte >= 32 && byte !== QUOTE && byte !== BACKSLASH) byte = json[++at]!;
    if (byte === QUOTE) return at + 1;
    if (byte !== BACKSLASH || !ESCAPE.test(String.fromCharCode(...json.subarray(at, at + 6))))
      throw new Malformed(at);
    at += 2;
  }
}

function skipScalar(json: Buffer, start: number): number {
  for (const word of WORDS) {
    let matched = 0;
    while (matched < word.length && json[start + matched] === word[matched]) matched++;
    if (matched === word.length) return start + matched;
  }
  const end = skipWhile(json, start, IN_SCALAR);
  if (!NUMBER.test(json.toString('latin1', start, end))) throw new Malformed(start);
  return end;
}

/** A punctuation mark that must be there, with the white space around it. */
function skipPast(json: Buffer, start: number, mark: number): number {
  const at = skipSpace(json, start);
  if (json[at] !== mark) throw new Malformed(at);
  return skipSpace(json, at + 1);
}

const skipSpace = (json: Buffer, start: number): number =>
  json[start]! > 32 ? start : skipWhile(json, start, SPACE);

function skipWhile(json: Buffer, start: number, set: Uint8Array): number {
  const { length } = json;
  let at = start;
  while (at < length && set[json[at]!] === 1) at++;
  return at;
}
