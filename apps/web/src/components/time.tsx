import { type ReactNode, useEffect, useState } from 'react';
import { formatMoment, formatRelative } from '../text/format.js';

export function Moment({ at }: { at: string }): ReactNode {
  return (
    <time dateTime={at} title={at}>
      {formatMoment(at, new Date())}
    </time>
  );
}

/** "4 s ago" or "in 2 min", kept up to date. */
export function RelativeTime({ at }: { at: string }): ReactNode {
  const [nowMs, setNowMs] = useState(Date.now);
  const offsetMs = Date.parse(at) - nowMs;
  const tickMs = Math.abs(offsetMs) < 120_000 ? 1000 : 30_000;

  useEffect(() => {
    const tick = (): void => setNowMs(Date.now());
    const timer = setInterval(tick, tickMs);
    tick();
    return () => clearInterval(timer);
  }, [at, tickMs]);

  return (
    <time dateTime={at} title={new Date(at).toLocaleString()}>
      {formatRelative(offsetMs)}
    </time>
  );
}
