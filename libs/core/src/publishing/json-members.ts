export interface Member {
  name: string;
  /** Where its value lies, without the white space around it. */
  start: number;
  end: number;
}

const [QUOTE, BACKSLASH, COLON, COMMA, SPACE] = Buffer.from('"\\:, ');
const [OPEN_BRACE, CLOSE_BRACE, OPEN_BRACKET, CLOSE_BRACKET] = Buffer.from('{}[]');

/**
 * The members of a JSON object, repeated ones too, in one pass and without recursion.
 * It checks nothing: `json` must be an object that `JSON.parse` has accepted.
 */
export function* membersOf(json: string): Generator<Member> {
  for (let from = json.indexOf('"'); from !== -1;) {
    const nameEnd = closingQuote(json, from) + 1;
    let start = nameEnd;
    while (isSpace(json, start) || json.charCodeAt(start) === COLON) start++;

    const separator = separatorAfter(json, start);
    let end = separator;
    while (isSpace(json, end - 1)) end--;

    yield { name: JSON.parse(json.slice(from, nameEnd)) as string, start, end };
    from = json.indexOf('"', separator);
  }
}

/** Outside its strings, valid JSON has nothing below a space but white space. */
const isSpace = (json: string, index: number): boolean => json.charCodeAt(index) <= SPACE!;

/** The comma or brace that ends the value at `start`. */
function separatorAfter(json: string, start: number): number {
  let depth = 0;
  for (let index = start; index < json.length; index++) {
    const code = json.charCodeAt(index);
    if (code === QUOTE) index = closingQuote(json, index);
    else if (depth === 0 && (code === COMMA || code === CLOSE_BRACE)) return index;
    else if (code === OPEN_BRACE || code === OPEN_BRACKET) depth++;
    else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) depth--;
  }
  return json.length;
}

function closingQuote(json: string, opening: number): number {
  for (let quote = json.indexOf('"', opening + 1); ; quote = json.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (json.charCodeAt(quote - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return quote;
  }
}
