import { ChevronLeft, ChevronRight, ChevronsLeft, ChevronsRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '../../../components/button.js';
import { formatNumber } from '../../../text/format.js';

interface SlicesProps {
  length: number;
  size: number;
  render: (start: number, end: number) => ReactNode;
}

/** Shows something long a part at a time, so that its length costs the page nothing. */
export function Slices({ length, size, render }: SlicesProps): ReactNode {
  const [index, setIndex] = useState(0);
  const last = Math.ceil(length / size) - 1;
  const goTo = (wanted: number) => () => setIndex(Math.max(0, Math.min(last, wanted)));
  return (
    <div className="stack tight">
      <div key={index} className="body-frame" tabIndex={0}>
        {render(index * size, (index + 1) * size)}
      </div>
      {last > 0 && (
        <div className="row">
          <Button variant="quiet" icon={ChevronsLeft} label="First part" onClick={goTo(0)} />
          <Button variant="quiet" icon={ChevronLeft} label="Previous part" onClick={goTo(index - 1)} />
          <span className="muted">
            Part {formatNumber(index + 1)} of {formatNumber(last + 1)}
          </span>
          <Button variant="quiet" icon={ChevronRight} label="Next part" onClick={goTo(index + 1)} />
          <Button variant="quiet" icon={ChevronsRight} label="Last part" onClick={goTo(last)} />
        </div>
      )}
    </div>
  );
}
