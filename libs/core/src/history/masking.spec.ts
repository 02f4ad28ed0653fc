import { expect, it } from 'vitest';
import { isCredentialHeader, maskEchoes } from './masking.js';

it.each([
  'Authorization',
  'Proxy-Authorization',
  'Cookie',
  'Set-Cookie',
  'X-API-Key',
  'apikey',
  'X-Auth-Token',
  'X-Hook-Secret',
  'X_Access_Token',
  'X-Mine',
])('masks %s', (name) => expect(isCredentialHeader(name, ['x-mine'])).toBe(true));

it.each([
  'Content-Type',
  'Idempotency-Key',
  'X-Event-Key',
  'Stripe-Signature',
  'X-Author',
  'X-Monkey',
  'X-Public-Key-Id',
])('shows %s', (name) => expect(isCredentialHeader(name, [])).toBe(false));

it('masks a token that is repeated without its scheme, and leaves short values alone', () => {
  const masked = maskEchoes(Buffer.from('{"token":"s3cr3t-$&","n":1}'), ['Bearer s3cr3t-$&', '1']);
  expect(String(masked)).toBe('{"token":"********","n":1}');
});
