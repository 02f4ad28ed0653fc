import { Text, type TextProps } from 'ink';
import type { ReactNode } from 'react';
import type { Line, Tone } from '../text/line.js';

/** Only the sixteen colours of the user's own theme, so that it reads on light and on dark. */
const STYLES: Record<Tone, TextProps> = {
  plain: {},
  dim: { dimColor: true },
  strong: { bold: true },
  heading: { bold: true, underline: true },
  accent: { color: 'cyan' },
  good: { color: 'green' },
  warning: { color: 'yellow' },
  bad: { color: 'red' },
  literal: { color: 'magenta' },
};

/** One row of the screen. It comes fitted; `truncate` only keeps a misjudged glyph from adding a row. */
export function Row({ line, isHighlighted }: { line: Line; isHighlighted?: boolean }): ReactNode {
  if (isHighlighted)
    return (
      <Text inverse wrap="truncate">
        {line.map(({ text }) => text)}
      </Text>
    );
  if (!line.some(({ text }) => text)) return <Text> </Text>;
  return (
    <Text wrap="truncate">
      {line.map(({ text, tone }, index) =>
        tone === 'plain' ? (
          text
        ) : (
          <Text key={index} {...STYLES[tone]}>
            {text}
          </Text>
        ),
      )}
    </Text>
  );
}
