import stringWidth from 'string-width';
import { printable } from '../../output/printable.js';

export type Tone = 'plain' | 'dim' | 'strong' | 'heading' | 'accent' | 'good' | 'warning' | 'bad' | 'literal';

export interface Span {
  text: string;
  tone: Tone;
}
export type Line = readonly Span[];

const ASCII = /^[ -~]*$/;
/** Characters with no shape of their own, but for the joiner that builds emoji; and accents with nothing to sit on. */
const INVISIBLE = /(?!\u200d)\p{Cf}|(?<=^[\p{M}\u200d]{0,8})[\p{M}\u200d]/gu;
/** No sane grapheme needs more. It bounds the work on a line that is megabytes long. */
const MAX_UNITS_PER_COLUMN = 8;
const graphemes = new Intl.Segmenter();

/** All text reaches the screen through here, which is why none of it can steer the terminal. */
export function span(text: string, tone: Tone = 'plain'): Span {
  const shown = printable(text).replace(INVISIBLE, (mark) => `\\u{${mark.codePointAt(0)!.toString(16)}}`);
  return { text: shown, tone };
}

export const textOf = (line: Line): string => line.map(({ text }) => text).join('');
export const widthOf = (line: Line): number => line.reduce((sum, { text }) => sum + stringWidth(text), 0);

/** Exactly `width` columns: padded, or cut with an ellipsis. */
export function fit(line: Line, width: number): Line {
  if (width <= 0) return [];
  const [head, rest] = split(line, width);
  const shown = rest.length === 0 ? head : [...split(head, width - 1)[0], span('…', 'dim')];
  return [...shown, span(' '.repeat(Math.max(0, width - widthOf(shown))))];
}

/** `left` and `right` at the two ends of `width` columns. The left one gives way. */
export function spread(left: Line, right: Line, width: number): Line {
  return fit([...fit(left, width - widthOf(right)), ...right], width);
}

/** Breaks wherever the width ends, so that no character of a payload is dropped. */
export function wrap(line: Line, width: number): Line[] {
  const rows: Line[] = [];
  let rest = line;
  do {
    // A glyph wider than the whole row gets one to itself.
    let [row, after] = split(rest, width);
    for (let wider = width + 1; after.length > 0 && !textOf(row); wider++) [row, after] = split(rest, wider);
    rows.push(row);
    rest = after;
  } while (rest.length > 0);
  return rows;
}

/** Breaks between words, for sentences. */
export function paragraph(text: string, width: number, tone?: Tone): Line[] {
  const rows: string[] = [];
  for (const word of text.split(/\s+/)) {
    const longer = `${rows.at(-1)} ${word}`;
    if (rows.length > 0 && stringWidth(longer) <= width) rows[rows.length - 1] = longer;
    else rows.push(word);
  }
  return rows.flatMap((row) => wrap([span(row, tone)], width));
}

function split(line: Line, width: number): [head: Line, rest: Line] {
  let room = width;
  for (const [index, { text, tone }] of line.entries()) {
    const { length, columns } = longestPrefix(text, room);
    if (length < text.length) {
      return [
        [...line.slice(0, index), { text: text.slice(0, length), tone }],
        [{ text: text.slice(length), tone }, ...line.slice(index + 1)],
      ];
    }
    room -= columns;
  }
  return [line, []];
}

function longestPrefix(text: string, room: number): { length: number; columns: number } {
  const start = text.slice(0, room + 1);
  if (ASCII.test(start)) {
    const length = Math.min(start.length, room);
    return { length, columns: length };
  }
  const prefix = { length: 0, columns: 0 };
  for (const { segment } of graphemes.segment(text.slice(0, (room + 1) * MAX_UNITS_PER_COLUMN))) {
    const columns = stringWidth(segment);
    if (prefix.columns + columns > room) break;
    prefix.length += segment.length;
    prefix.columns += columns;
  }
  return prefix;
}
