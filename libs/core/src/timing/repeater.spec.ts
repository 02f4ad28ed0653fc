import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Repeater } from './repeater.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function repeating(chore: object = {}) {
  const [run, warn] = [vi.fn(async () => undefined), vi.fn()];
  return {
    run,
    warn,
    repeater: new Repeater({ warn } as never, { name: 'tidy', pauseMs: 100, run, ...chore }),
  };
}

it('runs at once and after each pause, until it is stopped for good', async () => {
  const { run, repeater } = repeating();
  repeater.start();
  repeater.start();
  await vi.advanceTimersByTimeAsync(250);
  await repeater.stop();
  repeater.start();
  expect([run.mock.calls.length, vi.getTimerCount()]).toEqual([3, 0]);
});

it('rests with no timer while there is nothing to do, and starts again', async () => {
  let isBusy = false;
  const { run, repeater } = repeating({ while: () => isBusy });
  repeater.start();
  await vi.advanceTimersByTimeAsync(1000);
  expect([run.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);

  isBusy = true;
  repeater.start();
  await vi.advanceTimersByTimeAsync(150);
  expect(run).toHaveBeenCalledTimes(3);
});

it('warns once for each run of failures', async () => {
  const { run, warn, repeater } = repeating();
  run.mockRejectedValue(new Error('down'));
  repeater.start();
  await vi.advanceTimersByTimeAsync(250);
  expect(warn.mock.calls).toEqual([[{ cause: 'down' }, 'could not tidy; will keep trying']]);
  run.mockResolvedValueOnce(undefined);
  await vi.advanceTimersByTimeAsync(200);
  expect(warn).toHaveBeenCalledTimes(2);
});
