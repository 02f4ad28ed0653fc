import { QueryObserver } from '@tanstack/react-query';
import { afterEach, describe, expect, it, onTestFinished } from 'vitest';
import { queryClient, refresh, refreshScreen } from './query-client.js';

afterEach(() => queryClient.clear());

/** A query on the screen. Its gateway reads at once, but answers only when told to. */
function show(queryKey: string[], initialData?: string) {
  const gateway = { state: 'before', requests: 0, answer: () => {} };
  const mayAnswer = new Promise<void>((resolve) => (gateway.answer = resolve));
  const queryFn = async () => {
    const read = gateway.state;
    gateway.requests++;
    await mayAnswer;
    return read;
  };
  const observer = new QueryObserver(queryClient, { queryKey, queryFn, initialData });
  onTestFinished(observer.subscribe(() => undefined));
  return { gateway, shown: () => observer.getCurrentResult().data };
}

describe.each([
  ['refresh', () => refresh(['events'])],
  ['refreshScreen', refreshScreen],
])('%s', (_, refreshEvents) => {
  it.each([
    ['the first request', undefined],
    ['a later request', 'earlier'],
  ])('shows a change made while %s was under way', async (_, initialData) => {
    const { gateway, shown } = show(['events', 'failed'], initialData);
    gateway.state = 'after';
    const refreshed = [refreshEvents(), refreshEvents()];
    gateway.answer();
    await Promise.all(refreshed);

    expect(shown()).toBe('after');
    expect(gateway.requests).toBe(2);
  });
});

it('asks once for a query at rest, and not for one under another key', async () => {
  const [events, keys] = [show(['events']), show(['keys'])];
  for (const { gateway } of [events, keys]) gateway.answer();
  await expect.poll(() => queryClient.isFetching()).toBe(0);

  await refresh(['events']);
  expect([events.gateway.requests, keys.gateway.requests]).toEqual([2, 1]);
});
