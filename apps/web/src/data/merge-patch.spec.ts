import { expect, it } from 'vitest';
import { mergePatchBetween } from './merge-patch.js';

it('holds only what changed, with null for what is gone', () => {
  const before = { same: [1], rate: 2, filter: { kept: null, gone: 1, range: { $gt: 1 } } };
  const after = { same: [1], rate: null, filter: { kept: null, constructor: 1, range: { $lt: 2 } } };
  expect(mergePatchBetween(before, after)).toEqual({
    rate: null,
    filter: { gone: null, constructor: 1, range: { $gt: null, $lt: 2 } },
  });
});

it('refuses a null that the gateway would read as a removal', () => {
  expect(() => mergePatchBetween({ filter: null }, { filter: { 'body.a': null } })).toThrow('filter.body.a');
});
