import type { DeliveryStatus, EventStatus, EventSummary } from '@webhook-it/contracts';
import { localTime } from '../../output/table.js';
import { type Span, span, type Tone } from './line.js';

const STATUS_TONES: Record<EventStatus | DeliveryStatus, Tone> = {
  delivered: 'good',
  pending: 'warning',
  failed: 'bad',
  rejected: 'bad',
  stored: 'dim',
  cancelled: 'dim',
};

const two = (value: number): string => String(value).padStart(2, '0');

export const statusSpan = (status: EventStatus | DeliveryStatus): Span => span(status, STATUS_TONES[status]);

/** `POST/refunds` */
export const requestOf = ({ method, suffix }: EventSummary): string => method + suffix;

export const clockTime = (time: string): string => localTime(time).slice('2026-03-09 '.length);

/** The clock for today, with the month and day before it for anything older. */
export function shortTime(time: string, nowMs: number): string {
  const isToday = new Date(time).toDateString() === new Date(nowMs).toDateString();
  return isToday ? clockTime(time) : localTime(time).slice('2026-'.length);
}

export function countdown(time: string, nowMs: number): string {
  const seconds = Math.ceil((Date.parse(time) - nowMs) / 1000);
  if (seconds <= 0) return 'due';
  if (seconds < 60) return `in ${seconds}s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `in ${minutes}m ${two(seconds % 60)}s`;
  return `in ${Math.floor(minutes / 60)}h ${two(minutes % 60)}m`;
}

export function byteSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  return bytes < 1024 ** 2 ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / 1024 ** 2).toFixed(1)} MiB`;
}
