import { gzipSync } from 'node:zlib';
import { MASK } from '@webhook-it/contracts';
import { expect, it } from 'vitest';
import { maskAnswer } from './mask-answer.js';
import { parseTarget } from './target.js';

const BASIC = Buffer.from('admin:open-sesame').toString('base64');
const destination = {
  target: parseTarget('http://app.test/in/T0123456789abcdef?token=in-query'),
  addedHeaders: Object.entries({
    Authorization: `Basic ${BASIC}`,
    'X-Key': 'plain-words',
    'X-Stage': 'production',
    'Content-Type': 'application/json',
  }).flat(),
  transform: { code: '', env: { SALT: 'a1b2c3d4e5f6g7', GREETING: 'Hello there' } },
};
const answerOf = (body: string | Buffer, ...headers: string[]) => ({
  status: 500,
  headers,
  body: Buffer.from(body),
});

it.each([
  [`${BASIC} open-sesame plain-words`, `${MASK} ${MASK} ${MASK}`],
  ['Cannot POST /in/T0123456789abcdef?token=in-query', `Cannot POST /in/${MASK}?token=${MASK}`],
  ['HTTP_X_STAGE=production a1b2c3d4e5f6g7', `HTTP_X_STAGE=${MASK} ${MASK}`],
])('masks %s', (body, masked) => {
  expect(maskAnswer(answerOf(body), destination)).toEqual(answerOf(masked));
});

it('leaves an honest answer its ordinary words, and its packing', () => {
  const body = gzipSync('Hello there, admin: deployed to production');
  const answer = answerOf(body, 'Content-Encoding', 'gzip', 'Content-Type', 'application/json');
  expect(maskAnswer(answer, destination)).toEqual(answer);
});

it('masks headers, and a packed body', () => {
  const answer = answerOf(gzipSync('got plain-words'), 'Content-Encoding', 'gzip', 'X-Echo', 'plain-words');
  expect(maskAnswer(answer, destination)).toEqual(answerOf(`got ${MASK}`, 'X-Echo', MASK));
});

it('keeps back what it cannot unpack, unless the destination has no secret', () => {
  const answer = answerOf(Buffer.from('28b52ffd', 'hex'), 'Content-Encoding', 'zstd');
  expect(maskAnswer(answer, destination)).toBeUndefined();
  expect(maskAnswer(answer, { target: parseTarget('http://app.test/in'), addedHeaders: [] })).toBe(answer);
});
