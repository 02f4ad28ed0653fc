import type { ReactNode } from 'react';
import type { State } from '../state/state.js';
import { fit, type Line, paragraph, span, widthOf } from '../text/line.js';
import { Row } from './row.js';

const MAX_NOTICE_ROWS = 4;

/** The latest notice (always a row, so that the panes hold still), then the keys that matter here. */
export function footerLines(state: State): Line[] {
  const { notice, outage, size } = state;
  const { text, tone } = notice ?? { text: outage ?? '', tone: 'bad' };
  const width = size.columns - 2;
  return [...paragraph(text, width, tone).slice(0, MAX_NOTICE_ROWS), hintLine(hints(state), width)];
}

export function Footer({ lines, columns }: { lines: Line[]; columns: number }): ReactNode {
  return lines.map((line, index) => <Row key={index} line={fit([span(' '), ...line], columns)} />);
}

/** Each is a key and what it does, the most useful first. */
function hints({ form, question, page, focus, daemon }: State): string[] {
  if (form) {
    return [
      ...(form.fields.length > 1 ? ['tab next field'] : []),
      'enter confirm',
      form.onCancel ? 'esc skip' : 'esc cancel',
    ];
  }
  if (question) return ['y yes', 'n no'];
  if (page?.kind === 'offer') return ['y apply', 'n not now', 'j/k scroll', 'q quit'];
  if (page?.kind === 'text') return ['j/k scroll', 'esc back', 'q quit'];

  const always = ['? help', 'q quit'];
  if (page)
    return [
      'esc back',
      'j/k scroll',
      'tab section',
      'r replay',
      'Y curl',
      'h/l newer/older',
      's save',
      ...always,
    ];
  if (focus === 'events') {
    return [
      'enter inspect',
      'r replay',
      '/ search',
      'Y curl',
      'tab endpoints',
      'f freeze',
      'a all',
      ...always,
    ];
  }
  const isOurs = daemon.kind !== 'shared' && !(daemon.kind === 'running' && daemon.ownerPid);
  const daemonHints = daemon.kind === 'stopped' ? ['u start', 't mode'] : isOurs ? ['u stop'] : [];
  return [
    ...daemonHints,
    'n new',
    'tab events',
    'r replay',
    'y copy url',
    'd delete',
    'p pause',
    'e edit',
    'c domain',
    ...always,
  ];
}

/** Drops the least useful until the rest fit, but never the last two, which lead out. */
function hintLine(all: string[], width: number): Line {
  const line = all.flatMap((hint, index) => {
    const [key, ...words] = hint.split(' ');
    return [span(`${index > 0 ? '  ' : ''}${key}`, 'accent'), span(` ${words.join(' ')}`, 'dim')];
  });
  return widthOf(line) <= width || all.length <= 2 ? line : hintLine(all.toSpliced(-3, 1), width);
}
