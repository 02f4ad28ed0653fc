import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hexSlice, looksBinary, readForm, readJson, textSlice } from './read-body.js';

const bytes = (text: string) => new TextEncoder().encode(text);

describe('reading a body', () => {
  it('keeps large integers, repeated keys and their order', () => {
    const { source, root } = readJson(bytes('{"2":12345678901234567890,"1":1.10,"2":null}'));
    const members = root.children.map(({ offset, length }) => source.slice(offset, offset + length));
    expect(members).toEqual(['"2":12345678901234567890', '"1":1.10', '"2":null']);
  });

  it.each([
    ['a trailing comma', '[1,]'],
    ['a comment', '{/* no */}'],
    ['a missing value', '{"a"}'],
    ['endless nesting', '['.repeat(200_000)],
  ])('does not call %s JSON', (_, text) => expect(readJson(bytes(text))).toBeUndefined());

  it('reads fields only from what says it is a form', () => {
    const body = bytes('a=1+2&a=%C3%A9');
    expect(readForm(body, 'application/x-www-form-urlencoded; charset=utf-8')).toEqual([
      ['a', '1 2'],
      ['a', 'é'],
    ]);
    expect(readForm(body, 'text/plain')).toBeUndefined();
  });

  it('tells bytes from text, even when the sample ends inside a character', () => {
    expect(looksBinary(Uint8Array.of(0x1f, 0x8b))).toBe(true);
    expect(looksBinary(bytes('€'.repeat(5000)))).toBe(false);
  });

  it('splits text anywhere without losing a character', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), fc.nat(40), (text, at) => {
        const body = bytes(text);
        expect(textSlice(body, 0, at) + textSlice(body, at, Infinity)).toBe(text);
      }),
    );
  });

  it('lays bytes out in rows of sixteen', () => {
    expect(hexSlice(bytes('0123456789abcdefA\n'), 16, 4096)).toBe(`00000010  ${'41 0a'.padEnd(48)} A.`);
  });
});
