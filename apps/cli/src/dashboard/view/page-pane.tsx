import type { ReactNode } from 'react';
import { BORDER_ROWS, clamp, type Size } from '../state/layout.js';
import { type Page, rowsOf } from '../state/page.js';
import { span } from '../text/line.js';
import { Pane } from './pane.js';

export function PagePane({ page, size, height }: { page: Page; size: Size; height: number }): ReactNode {
  const rows = rowsOf(page, size);
  const visible = height - BORDER_ROWS;
  const start = clamp(page.scroll, 0, rows.length - visible);
  return (
    <Pane
      width={size.columns}
      height={height}
      isFocused
      title={[span(page.title, 'strong')]}
      position={rows.length > visible ? `${start + 1}-${start + visible} of ${rows.length}` : undefined}
      lines={rows.slice(start, start + visible)}
    />
  );
}
