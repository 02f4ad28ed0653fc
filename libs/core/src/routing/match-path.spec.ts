import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hasDotSegment, matchPath } from './match-path.js';

const table = (entries: [string, boolean][]) =>
  new Map(entries.map(([path, isPrefix]) => [path, { path, isPrefix }]));

it.each([
  ['foo/one', 'foo', '/one'],
  ['foo/bar/one', 'foo/bar', '/one'],
  ['foo/bar/baz', 'foo/bar/baz', ''],
  ['foo/bar/baz/', 'foo/bar/baz', ''],
  ['foo/bar/baz/one', 'foo/bar', '/baz/one'],
  ['f%6Fo/%41', 'foo', '/%41'],
  ['foo/bar%2Fbaz', 'foo', '/bar%2Fbaz'],
  ['foobar', undefined, undefined],
  ['Foo', undefined, undefined],
  ['/foo', undefined, undefined],
])('routes %s to %s', (rawPath, path, suffix) => {
  const match = matchPath(
    table([
      ['foo', true],
      ['foo/bar', true],
      ['foo/bar/baz', false],
    ]),
    rawPath,
  );
  expect([match?.endpoint.path, match?.suffix]).toEqual([path, suffix]);
});

it('always picks the longest endpoint that fits, and loses nothing of the path', () => {
  const path = fc
    .array(fc.constantFrom('a', 'b', 'ab'), { minLength: 1, maxLength: 4 })
    .map((segments) => segments.join('/'));
  fc.assert(
    fc.property(fc.array(fc.tuple(path, fc.boolean()), { maxLength: 20 }), path, (entries, requested) => {
      const endpoints = table(entries);
      const [longest] = [...endpoints.values()]
        .filter(
          (endpoint) =>
            endpoint.path === requested || (endpoint.isPrefix && requested.startsWith(`${endpoint.path}/`)),
        )
        .sort((one, other) => other.path.length - one.path.length);
      expect(matchPath(endpoints, requested)).toEqual(
        longest && { endpoint: longest, suffix: requested.slice(longest.path.length) },
      );
    }),
  );
});

it('lets through no suffix that a receiver would resolve to outside the target', () => {
  const piece = fc.constantFrom('.', '..', '%2e', '%2E', '/', '\\', '%2f', '%5C', 'a', '#');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const suffix = `/${pieces.join('')}`;
      fc.pre(!hasDotSegment(`demo${suffix}`));
      for (const seen of [suffix, decodeURIComponent(suffix)])
        expect(new URL(`http://app/in${seen}`).pathname).toMatch(/^\/in\//);
    }),
    { numRuns: 2000 },
  );
});

it.each(['a/...', 'a/.well-known', 'a/b..', 'a/v1.2'])('takes %s for an ordinary path', (path) => {
  expect(hasDotSegment(path)).toBe(false);
});
