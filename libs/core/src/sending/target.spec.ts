import fc from 'fast-check';
import { expect, it } from 'vitest';
import { joinUrl, parseTarget } from './target.js';

it.each([
  ['http://app', '', '', 'http://app/'],
  ['http://app', '/a', '?b', 'http://app/a?b'],
  ['http://app/in/?key=7', '/a%2Fb/', '?key=8', 'http://app/in/a%2Fb/?key=7&key=8'],
  ['http://app/in?key=7', '', '?', 'http://app/in?key=7'],
  ['http://app/in?key=7', '/..#a', '', 'http://app/in/..%23a?key=7'],
  ['https://me:pw@[::1]:8443/in', '/', '', 'https://[::1]:8443/in/'],
])('joins %s, %j and %j', (url, suffix, query, joined) => {
  expect(joinUrl(parseTarget(url), { suffix, query })).toBe(joined);
});

it('keeps any suffix and query as spelled, and never leaves the origin', () => {
  fc.assert(
    fc.property(
      fc.constantFrom('', '/', '/in', '/in/'),
      fc.string().filter((suffix) => !suffix.includes('#')),
      fc.string({ minLength: 1 }),
      (path, suffix, query) => {
        const joined = joinUrl(parseTarget(`http://app:3000${path}?own=1`), {
          suffix: `/${suffix}`,
          query: `?${query}`,
        });
        expect(joined).toBe(`http://app:3000${path.replace(/\/$/, '')}/${suffix}?own=1&${query}`);
        expect(new URL(joined).origin).toBe('http://app:3000');
      },
    ),
  );
});

it('turns credentials into Basic auth, decoded', () => {
  expect(parseTarget('http://me:p%40ss%@app').authorization).toBe(`Basic ${btoa('me:p@ss%')}`);
});
