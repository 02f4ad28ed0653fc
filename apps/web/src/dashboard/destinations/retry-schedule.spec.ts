import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatSchedule, parseDelay } from './retry-schedule.js';

it('shows each delay in its largest whole unit', () => {
  expect(formatSchedule([0, 0.5, 90, 120, 50_400, 86_400])).toBe('0s, 0.5s, 90s, 2m, 14h, 1d');
});

it('reads back exactly the delay that it showed', () => {
  const delays = fc.oneof(fc.nat(30 * 86_400), fc.double({ min: 0, max: 30 * 86_400, noNaN: true }));
  fc.assert(
    fc.property(delays, (seconds) => void expect(parseDelay(formatSchedule([seconds]))).toBe(seconds)),
  );
});

it('names a delay that it cannot read', () => {
  expect(() => parseDelay('soon')).toThrow('"soon"');
});
