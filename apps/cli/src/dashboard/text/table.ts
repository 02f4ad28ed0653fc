import { fit, type Line, type Span, span, widthOf } from './line.js';

export interface Column<Item> {
  title: string;
  cell: (item: Item) => Span;
  /** Shares the width that the other columns leave, and is cut when that is too little. */
  isElastic?: boolean;
}

const GAP = span('  ');
const MIN_ELASTIC_WIDTH = 4;

/** A row of titles, then a row for each item. */
export function table<Item>(columns: Column<Item>[], items: Item[], width: number): Line[] {
  const cells = [
    columns.map(({ title }) => span(title, 'dim')),
    ...items.map((item) => columns.map(({ cell }) => cell(item))),
  ];
  const widths = columns.map((_, index) =>
    Math.min(width, Math.max(...cells.map((row) => widthOf([row[index]!])))),
  );
  const elastic = [...columns.keys()].filter((index) => columns[index]!.isElastic);

  // Room is given to the narrowest and taken from the widest, so that columns hold still as rows come and go.
  let spare = width - widths.reduce((sum, each) => sum + each + GAP.text.length, -GAP.text.length);
  while (spare !== 0 && elastic.length > 0) {
    const step = Math.sign(spare);
    const index = elastic.reduce((best, each) => (step * widths[each]! < step * widths[best]! ? each : best));
    if (step < 0 && widths[index]! <= MIN_ELASTIC_WIDTH) break;
    widths[index]! += step;
    spare -= step;
  }
  return cells.map((row) => row.flatMap((cell, index) => [GAP, ...fit([cell], widths[index]!)]).slice(1));
}
