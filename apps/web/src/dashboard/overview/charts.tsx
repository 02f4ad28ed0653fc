import type { Statistics } from '@webhook-it/contracts';
import type { ReactNode } from 'react';
import { formatCompact, formatDuration } from '../../text/format.js';
import { Chart, type Line } from './chart.js';

// A canvas cannot follow the theme's variables, so these are chosen to read on light and dark alike.
const COLORS = { violet: '#7268f5', green: '#1fae6c', amber: '#e09b1a', red: '#ec4a60', blue: '#3a9ae8' };

const TRAFFIC: Line[] = [
  { title: 'Accepted', field: 'accepted', color: COLORS.violet },
  { title: 'Delivered', field: 'delivered', color: COLORS.green },
];
const FAILURES: Line[] = [
  { title: 'Attempts', field: 'failedAttempts', color: COLORS.amber },
  { title: 'Given up', field: 'failed', color: COLORS.red },
];
const LATENCY: Line[] = [
  { title: 'Mean', field: 'meanLatencyMs', color: COLORS.violet },
  { title: 'Slowest', field: 'maxLatencyMs', color: COLORS.blue },
];

export function Charts({ series, stepSeconds }: Pick<Statistics, 'series' | 'stepSeconds'>): ReactNode {
  const perStep = `per ${formatDuration(stepSeconds * 1000).replace(/^1 /, '')}`;
  return (
    <div className="charts">
      <Chart title="Traffic" unit={perStep} lines={TRAFFIC} points={series} format={formatCompact} />
      <Chart title="Failures" unit={perStep} lines={FAILURES} points={series} format={formatCompact} />
      <Chart
        title="Latency"
        unit="accepted to delivered"
        lines={LATENCY}
        points={series}
        format={formatDuration}
      />
    </div>
  );
}
