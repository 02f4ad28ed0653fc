import { GatewayError } from './errors.js';
import { type ExportedEvent, exportedEventSchema } from './exported-events.js';
import { validate } from './validation.js';

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** The JSON of one event, and the line that it starts on. */
interface EventText {
  line: number;
  text: string;
}

export interface NumberedEvent {
  line: number;
  event: ExportedEvent;
}

const LINE_FEED = 0x0a;
/** Under the longest string that Node can hold, and over the largest body that a gateway can be set to take. */
const MAX_EVENT_LENGTH = 500_000_000;
/** By the first byte of the byte-order mark. Neither occurs in UTF-8. */
const UTF_16: Record<number, string> = { 0xff: 'utf-16le', 0xfe: 'utf-16be' };

export const lineError = (line: number, problem: string): GatewayError =>
  new GatewayError('invalid', `line ${line}: ${problem}`);

/** The events of an export or a fixture, one at a time. Throws at the first bad line, and quotes none of it. */
export async function* readEventLines(chunks: Chunks): AsyncGenerator<NumberedEvent> {
  for await (const found of splitEventLines(chunks)) yield { line: found.line, event: parseEvent(found) };
}

/** Finds the events without checking them. Each is on a line of its own, or pretty-printed over several. */
export async function* splitEventLines(chunks: Chunks): AsyncGenerator<EventText> {
  const splitter = new EventSplitter();
  for await (const chunk of chunks) yield* splitter.push(chunk);
  yield* splitter.end();
}

class EventSplitter {
  private decoder?: InstanceType<typeof TextDecoder>;
  private line = 1;
  /** The start of a line whose end has yet to come. */
  private partial = '';
  /** A pretty-printed event, and how many of its brackets are still open. */
  private open?: EventText & { depth: number };

  *push(chunk: Uint8Array): Generator<EventText> {
    // Decoded a line at a time, so that a bad byte is known by its line.
    for (let start = 0; start < chunk.length;) {
      const end = chunk.indexOf(LINE_FEED, start) + 1 || chunk.length;
      const [first = '', ...others] = this.decode(chunk.subarray(start, end)).split('\n');
      this.extend(first);
      for (const next of others) {
        const event = this.endLine();
        if (event) yield event;
        this.extend(next);
      }
      start = end;
    }
  }

  *end(): Generator<EventText> {
    this.extend(this.decode());
    const event = this.endLine() ?? this.open;
    if (event) yield event;
  }

  private decode(bytes?: Uint8Array): string {
    this.decoder ??= new TextDecoder(UTF_16[bytes?.[0] ?? 0], { fatal: true });
    try {
      return this.decoder.decode(bytes, { stream: bytes !== undefined });
    } catch {
      throw lineError(
        this.line,
        `is not ${this.decoder.encoding.toUpperCase()} text; save the file as UTF-8`,
      );
    }
  }

  private extend(text: string): void {
    if (this.partial === '' && !this.open && /^\s*\[/.test(text))
      throw lineError(this.line, "is a JSON list; put one event on each line, as `jq -c '.[]'` does");
    this.partial += text;
    if (this.partial.length + (this.open?.text.length ?? 0) > MAX_EVENT_LENGTH)
      throw lineError(this.open?.line ?? this.line, 'is longer than any event can be');
  }

  /** The event that this line completes, if any. */
  private endLine(): EventText | undefined {
    // This also drops a CR, and the byte-order mark of a file that was appended to another.
    const [line, text] = [this.line++, this.partial.trim()];
    this.partial = '';
    if (this.open) {
      this.open.text += `\n${text}`;
      // The next event of a file in which this one was cut short.
      this.open.depth = text.startsWith('{"') ? 0 : this.open.depth + depthChange(text);
    } else if (text.startsWith('{') && '{[,'.includes(text.at(-1)!)) {
      this.open = { line, text, depth: depthChange(text) };
    } else {
      return text === '' ? undefined : { line, text };
    }

    const event = this.open;
    if (event.depth > 0) return undefined;
    this.open = undefined;
    return event;
  }
}

/** How many more brackets a line opens than it closes. No JSON string spans two lines. */
function depthChange(line: string): number {
  let [depth, isInString] = [0, false];
  for (let index = 0; index < line.length; index++) {
    const character = line[index];
    if (character === '"') isInString = !isInString;
    else if (isInString) index += character === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
  }
  return depth;
}

/** The parser's own message may quote a body, so only its position is used. */
function syntaxProblem({ line, text }: EventText, error: Error): string {
  const position = Number(/at position (\d+)/.exec(error.message)?.[1] ?? 0);
  const before = text.slice(0, position);
  const noticedAt = line + before.split('\n').length - 1;
  if (before.endsWith('\r')) return 'ends in CR alone; save the file with LF or CRLF';
  if (noticedAt > line) return `is not valid JSON; it goes wrong by line ${noticedAt}`;
  return `is not valid JSON${position > 0 ? ` at character ${position + 1}` : ''}`;
}

function parseEvent(found: EventText): ExportedEvent {
  const { line, text } = found;
  if (!text.startsWith('{')) throw lineError(line, "must be a JSON object, which starts with '{'");
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw lineError(line, syntaxProblem(found, error as Error));
  }
  try {
    // Asking for plain messages doubles the cost, so only a bad line does.
    return exportedEventSchema.safeParse(value).data ?? validate(exportedEventSchema, value);
  } catch (error) {
    throw lineError(line, (error as Error).message);
  }
}
