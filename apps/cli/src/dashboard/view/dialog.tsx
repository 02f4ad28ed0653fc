import { Box } from 'ink';
import type { ReactNode } from 'react';
import type { Field, Form } from '../state/form.js';
import { BORDER_ROWS, innerWidth } from '../state/layout.js';
import type { State } from '../state/state.js';
import { type Line, paragraph, span, widthOf } from '../text/line.js';
import { marker, Pane } from './pane.js';

const MAX_WIDTH = 90;
const LABEL_WIDTH = 10;
/** A character, not a style, so that it shows without colour. */
const CURSOR = span('▏', 'accent');

/** The open form or question, floating over the lower part of the panes. */
export function Dialog({ state, bottomRow }: { state: State; bottomRow: number }): ReactNode {
  const { form, question, size } = state;
  const title = form?.title ?? question?.title;
  if (!title) return null;

  const width = Math.min(MAX_WIDTH, size.columns - 4);
  const lines = form ? formLines(form, innerWidth(width)) : paragraph(question!.text, innerWidth(width));
  const height = Math.min(lines.length + BORDER_ROWS, bottomRow);
  return (
    <Box
      position="absolute"
      marginLeft={Math.floor((size.columns - width) / 2)}
      marginTop={bottomRow - height}
    >
      <Pane width={width} height={height} isFocused title={[span(title, 'strong')]} lines={lines} />
    </Box>
  );
}

function formLines({ explanation, fields, activeIndex, problem }: Form, width: number): Line[] {
  return [
    ...(explanation ? paragraph(explanation, width, 'dim') : []),
    [],
    ...fields.map((field, index) => [
      ...marker(index === activeIndex, true),
      span(field.label.padEnd(LABEL_WIDTH), index === activeIndex ? 'strong' : 'dim'),
      ...inputLine(field, index === activeIndex, width - LABEL_WIDTH - 2),
    ]),
    ...paragraph(problem ?? '', width, 'bad'),
  ];
}

function inputLine({ input, placeholder, isSecret }: Field, isActive: boolean, width: number): Line {
  const shown = (text: string): string => (isSecret ? text.replace(/./gsu, '•') : text);
  const hint = placeholder && !input.before && !input.after ? [span(placeholder, 'dim')] : [];
  if (!isActive) return [span(shown(input.before + input.after)), ...hint];
  return [span(tail(shown(input.before), width - 2)), CURSOR, span(shown(input.after)), ...hint];
}

/** The end of the text, which is where the cursor is. */
function tail(text: string, width: number): string {
  const characters = Array.from(text).slice(-width - 1);
  let start = 0;
  while (widthOf([span(characters.slice(start).join(''))]) > width) start++;
  return start === 0 ? text : `…${characters.slice(start + 1).join('')}`;
}
