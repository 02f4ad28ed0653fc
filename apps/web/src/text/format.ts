const LOCALE = 'en-US';

const decimal = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 1 });
const compact = new Intl.NumberFormat(LOCALE, { notation: 'compact', maximumFractionDigits: 1 });
const clock = { hour: '2-digit', minute: '2-digit', second: '2-digit', hourCycle: 'h23' } as const;
const timeOfDay = new Intl.DateTimeFormat(LOCALE, clock);
const dayAndTime = new Intl.DateTimeFormat(LOCALE, { month: 'short', day: 'numeric', ...clock });
const dateAndTime = new Intl.DateTimeFormat(LOCALE, {
  year: 'numeric',
  month: 'short',
  day: 'numeric',
  ...clock,
});

type Unit = readonly [name: string, size: number];

const BYTE_UNITS: Unit[] = [
  ['B', 1],
  ['KiB', 2 ** 10],
  ['MiB', 2 ** 20],
];
const TIME_UNITS: Unit[] = [
  ['ms', 1],
  ['s', 1000],
  ['min', 60_000],
  ['h', 3_600_000],
  ['d', 86_400_000],
];

function inLargestUnit(amount: number, units: Unit[]): string {
  const [name, size] = units.findLast(([, size]) => amount >= size) ?? units[0]!;
  const scaled = amount / size;
  return `${decimal.format(scaled < 10 ? scaled : Math.round(scaled))} ${name}`;
}

export const formatNumber = (value: number): string => decimal.format(value);
export const formatCompact = (value: number): string => compact.format(value);
export const formatBytes = (bytes: number): string => inLargestUnit(bytes, BYTE_UNITS);
export const formatDuration = (durationMs: number): string => inLargestUnit(durationMs, TIME_UNITS);

export const countOf = (count: number, singular: string, plural = `${singular}s`): string =>
  `${formatNumber(count)} ${count === 1 ? singular : plural}`;

export const capitalize = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** In the reader's time zone, with the day and the year unless they are today's. A link may hold any text for a time. */
export function formatMoment(at: string, now: Date): string {
  const moment = new Date(at);
  if (Number.isNaN(moment.getTime())) return at;
  if (moment.getFullYear() !== now.getFullYear()) return dateAndTime.format(moment);
  return (moment.toDateString() === now.toDateString() ? timeOfDay : dayAndTime).format(moment);
}

export function formatRelative(offsetMs: number): string {
  const seconds = Math.round(Math.abs(offsetMs) / 1000);
  if (seconds === 0) return 'now';
  const span = formatDuration(seconds * 1000).replace(/\.\d/, '');
  return offsetMs > 0 ? `in ${span}` : `${span} ago`;
}
