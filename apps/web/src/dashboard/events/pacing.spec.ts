import { expect, it, onTestFinished, vi } from 'vitest';
import { paced, sleep } from './pacing.js';

it('turns a flood of requests into a run now and one after a rest in proportion to the work', async () => {
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => void vi.useRealTimers());
  const startsMs = [];
  const ask = paced(() => {
    startsMs.push(Date.now());
    return sleep(1000);
  });

  for (let count = 0; count < 500; count++) ask();
  await vi.runAllTimersAsync();
  expect(startsMs).toEqual([0, 5000]);
});
