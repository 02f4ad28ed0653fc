import { MASK } from '@webhook-it/contracts';

const CREDENTIAL_WORD =
  /(^|[-_])(auth|authorization|authentication|cookie2?|credentials?|jwt|passphrase|password|secret|session|(access|api|auth)?(key|token))($|[-_])/;
const HARMLESS = /idempotency|event-key|public|key-?id|sec-websocket|signature|hmac/;

/** Anything shorter turns up in ordinary text by chance. */
const MIN_ECHO_LENGTH = 5;

/** `known` holds more names, in lower case. */
export function isCredentialHeader(name: string, known: readonly string[]): boolean {
  const lowerCase = name.toLowerCase();
  return known.includes(lowerCase) || (CREDENTIAL_WORD.test(lowerCase) && !HARMLESS.test(lowerCase));
}

/** A response, without the credentials of the request that it may repeat, as debugging receivers do. */
export function maskEchoes(response: Buffer, credentials: readonly string[]): Buffer {
  const masked = credentials
    .flatMap((value) => [value, value.replace(/^(Basic|Bearer|ApiKey|Token) +/i, '')])
    .filter((value) => value.length >= MIN_ECHO_LENGTH)
    .reduce((text, value) => text.replaceAll(value, MASK), response.toString('latin1'));
  return Buffer.from(masked, 'latin1');
}
