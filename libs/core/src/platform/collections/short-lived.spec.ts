import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ShortLived } from './short-lived.js';

it('has the members that a Set would have', () => {
  const steps = fc.array(fc.record({ isAdded: fc.boolean(), item: fc.nat(8) }), { maxLength: 60 });
  const holds = fc.property(steps, (all) => {
    const [ours, set] = [new ShortLived<number>(), new Set<number>()];
    for (const { isAdded, item } of all) {
      if (isAdded && set.has(item)) continue;
      for (const each of [ours, set]) each[isAdded ? 'add' : 'delete'](item);
      expect([ours.size, new Set(ours)]).toEqual([set.size, set]);
    }
  });
  fc.assert(holds, { seed: 4505 });
});
