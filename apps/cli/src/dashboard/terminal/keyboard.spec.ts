import { PassThrough } from 'node:stream';
import { expect, it } from 'vitest';
import { readKeys } from './keyboard.js';

const e = Buffer.from('é');

it.each([
  ['keys that come together', ['na\t😀\r\x15\x7f'], ['n', 'a', 'tab', '😀', 'enter', 'ctrl-u', 'backspace']],
  ['arrows in both spellings', ['\x1b[A\x1bOB\x1b[Z\x1b[3~'], ['up', 'down', 'shift-tab', 'delete']],
  ['a key split over chunks', ['\x1b', '[B', e.subarray(0, 1), e.subarray(1)], ['down', 'é']],
  ['a lone esc', ['\x1b'], ['escape']],
  [
    'esc with a key on its heels',
    ['\x1bq\x1b\x1b[A\x1b\x1bj'],
    ['escape', 'q', 'escape', 'up', 'escape', 'escape', 'j'],
  ],
  ['a paste, without its control characters', ['\x1b[200~d', 'y\r\x03\x1b[201~q'], ['paste dy', 'q']],
  ['a paste on the heels of esc', ['\x1b\x1b[200~dy\x1b[201~'], ['escape', 'paste dy']],
])('reads %s', async (_, chunks, expected) => {
  const input = new PassThrough();
  const keys: string[] = [];
  readKeys(input, ({ name, text }) => keys.push(name === 'paste' ? `paste ${text}` : name));
  for (const chunk of chunks) input.write(chunk);
  await expect.poll(() => keys, { interval: 10, timeout: 20_000 }).toEqual(expected);
});
