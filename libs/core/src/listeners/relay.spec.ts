import { expect, it } from 'vitest';
import { Relay } from './relay.js';

// Stand-ins, since nothing can hold a real poll between two of its statements while an event is committed.
it('hands over nothing that it found after the key was revoked', async () => {
  let isRevoked = false;
  const links = {
    async linked() {
      if (isRevoked) throw new Error('The API key is not valid');
      return { id: 'listener', endpoints: [], lastSeenAt: new Date(0) };
    },
  };
  const deliveries = {
    async claim() {
      isRevoked = true;
      return [{ id: 1, attemptCount: 0, event: { endpoint: 'orders' }, body: Buffer.from('{}') }];
    },
  };
  const repository = { workload: async () => ({ unfinished: [], nextRetryInMs: null }) };
  const configuration = { nowMs: () => 0, refresh: async () => {} };
  const bell = { during: (_, stopping, work) => work(stopping) };
  const relay = new Relay(links, {}, repository, deliveries, configuration, bell, {});

  const polling = relay.poll({}, { inHand: [], targets: [] }, new AbortController().signal);
  await expect(polling).rejects.toThrow('key is not valid');
});
