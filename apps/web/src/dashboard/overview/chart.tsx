import 'uplot/dist/uPlot.min.css';
import type { Statistics, Traffic } from '@webhook-it/contracts';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import UPlot from 'uplot';
import { Moment } from '../../components/time.js';

const HEIGHT_PX = 160;
const AXIS = { stroke: '#7f879a', font: '11px Inter, sans-serif', ticks: { show: false } };

export interface Line {
  title: string;
  field: keyof Traffic;
  color: string;
}

interface ChartProps {
  title: string;
  unit: string;
  lines: Line[];
  points: Statistics['series'];
  format: (value: number) => string;
}

export function Chart({ title, unit, lines, points, format }: ChartProps): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<UPlot>(null);
  const [pointedIndex, setPointedIndex] = useState(-1);
  const pointed = points[pointedIndex];

  useEffect(() => {
    const element = frame.current!;
    const size = (): { width: number; height: number } => ({ width: element.clientWidth, height: HEIGHT_PX });
    const chart = new UPlot(
      { ...size(), ...plotOptions(lines, format, setPointedIndex) },
      undefined,
      element,
    );
    const resizes = new ResizeObserver(() => chart.setSize(size()));
    resizes.observe(element);
    plot.current = chart;
    return () => {
      resizes.disconnect();
      chart.destroy();
    };
  }, [lines, format]);

  useEffect(() => {
    const seconds = points.map(({ at }) => Date.parse(at) / 1000);
    plot.current?.setData([seconds, ...lines.map(({ field }) => points.map((point) => point[field]))]);
  }, [lines, points]);

  return (
    <section className="chart card">
      <div className="row">
        <h2>{title}</h2>
        <span className="muted">{pointed ? <Moment at={pointed.at} /> : unit}</span>
      </div>
      <ul className="chart-legend row wrap">
        {lines.map(({ title, field, color }) => (
          <li key={field} className="row">
            <span className="swatch" style={{ background: color }} />
            {title} {pointed?.[field] != null && <strong>{format(pointed[field])}</strong>}
          </li>
        ))}
      </ul>
      <div ref={frame} role="img" aria-label={`${title} over time`} />
    </section>
  );
}

function plotOptions(
  lines: Line[],
  format: ChartProps['format'],
  onPoint: (index: number) => void,
): Omit<UPlot.Options, 'width' | 'height'> {
  return {
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, sync: { key: 'overview' } },
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx ?? -1)] },
    scales: { y: { range: (_plot, _least, most) => [0, Math.max(4, (most ?? 0) * 1.1)] } },
    axes: [
      { ...AXIS, size: 26, space: 64, grid: { show: false }, values: (_plot, ticks) => ticks.map(timeLabel) },
      {
        ...AXIS,
        size: 48,
        grid: { stroke: '#7f879a26', width: 1 },
        values: (_plot, ticks) => ticks.map((tick) => format(tick)),
      },
    ],
    series: [
      {},
      ...lines.map(({ color }) => ({
        stroke: color,
        fill: `${color}14`,
        width: 1.5,
        points: { show: false, size: 5, width: 0, fill: color, filter: isolatedPoints },
      })),
    ],
  };
}

function timeLabel(seconds: number): string {
  const moment = new Date(seconds * 1000);
  const clock = moment.toTimeString().slice(0, 5);
  return clock === '00:00' ? moment.toLocaleDateString('en-US', { month: 'short', day: 'numeric' }) : clock;
}

/** A value between two gaps has no line to show it, so it gets a dot. */
function isolatedPoints({ data }: UPlot, line: number): number[] {
  const has = (index: number): boolean => data[line]![index] != null;
  return [...data[0].keys()].filter((index) => has(index) && !has(index - 1) && !has(index + 1));
}
