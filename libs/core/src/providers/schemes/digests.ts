import { createHash, createHmac, timingSafeEqual, type BinaryToTextEncoding } from 'node:crypto';

export type Content = readonly (string | Buffer)[];

export function hmac(
  algorithm: string,
  key: string | Buffer,
  content: Content,
  encoding: BinaryToTextEncoding,
): string {
  const digest = createHmac(algorithm, key);
  for (const part of content) digest.update(part);
  return digest.digest(encoding);
}

export function sha256Hex(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}

/** In constant time. A digest's length is no secret. */
export function sameDigest(presented: string, expected: string): boolean {
  const [left, right] = [Buffer.from(presented), Buffer.from(expected)];
  return left.length === right.length && timingSafeEqual(left, right);
}

/** In constant time, and without revealing the secret's length. */
export function sameSecret(presented: string | Buffer, secret: string): boolean {
  return sameDigest(sha256Hex(presented), sha256Hex(secret));
}
