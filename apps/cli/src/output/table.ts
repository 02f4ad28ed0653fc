import stringWidth from 'string-width';
import { printableJson } from './json.js';
import { printable } from './printable.js';

type Cell = string | number | null | undefined;
export type Columns<Item> = Record<string, (item: Item) => Cell>;

export interface OutputOptions {
  json?: boolean;
}

/** Rows as aligned lines. Every cell is made printable, so a caller cannot forget to. */
export function alignRows(rows: Cell[][]): string[] {
  const texts = rows.map((row) => row.map((cell) => printable(String(cell ?? '-'))));
  const widths: number[] = [];
  for (const row of texts) {
    row.forEach((text, column) => (widths[column] = Math.max(widths[column] ?? 0, stringWidth(text))));
  }
  const pad = (text: string, column: number): string =>
    text + ' '.repeat((widths[column] ?? 0) - stringWidth(text));
  return texts.map((row) => row.map(pad).join('  ').trimEnd());
}

export function formatTable<Item>(items: Item[], columns: Columns<Item>): string {
  const rows = items.map((item) => Object.values(columns).map((cellOf) => cellOf(item)));
  return alignRows([Object.keys(columns), ...rows]).join('\n');
}

/** A name and a value on each line. Fields without a value are left out. */
export function formatFields(fields: Record<string, Cell>): string {
  return alignRows(Object.entries(fields).filter(([, value]) => value != null && value !== '')).join('\n');
}

/** Prints `value` for a script, or `text` for a person. */
export function print({ json }: OutputOptions, value: unknown, text: string): void {
  console.log(json ? printableJson(value, 2) : text);
}

export function printList<Item>(
  options: OutputOptions,
  items: Item[],
  columns: Columns<Item>,
  ifEmpty: string,
): void {
  print(options, items, items.length > 0 ? formatTable(items, columns) : ifEmpty);
}

export function warn(warning: string | undefined): void {
  if (warning) console.error(`warning: ${printable(warning)}`);
}

/** `2026-03-09 11:20:42`, on this machine's clock. */
export function localTime(iso: string): string {
  const time = new Date(iso);
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace('T', ' ');
}
