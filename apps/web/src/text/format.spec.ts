import { expect, it } from 'vitest';
import { formatMoment } from './format.js';

it.each([
  ['2026-03-09T08:05:01', '08:05:01'],
  ['2026-03-08T08:05:01', 'Mar 8, 08:05:01'],
  ['2025-03-09T08:05:01', 'Mar 9, 2025, 08:05:01'],
  ['last week', 'last week'],
])('shows the moment %s as %s', (at, shown) => {
  expect(formatMoment(at, new Date('2026-03-09T12:00:00'))).toBe(shown);
});
