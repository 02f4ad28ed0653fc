import type { ProviderConfig } from '@webhook-it/contracts';
import { headerPairs } from '../platform/messages/index.js';
import { isCredentialHeader, maskBodySecrets, revealedSecretsOf } from '../providers/index.js';
import type { Addressee } from './addressee.js';
import {
  bytesOf,
  maskAll,
  MIN_SECRET_LENGTH,
  partsOf,
  searchableSpellings,
  tokensInQuery,
  tokensInUrl,
} from './secret-spellings.js';
import type { SendableEvent } from './sendable-event.js';
import { KEPT_RESPONSE_BYTES } from './sender.js';

type Received = Pick<SendableEvent, 'headers' | 'checkedHeaders' | 'query'>;
type Destination = Pick<Addressee, 'target' | 'addedHeaders' | 'alerts' | 'transform'>;

/** A sender chooses how many cookies and tokens there are, and each costs a search. */
const MAX_SECRETS = 500;

/**
 * A response without the credentials of its request, which debugging receivers and error pages repeat: the sender's
 * headers and query tokens, the destination's headers, env, URL credentials and URL tokens, and the provider's secret.
 */
export function maskResponse(
  response: Buffer,
  event: Received,
  destination?: Destination,
  provider?: ProviderConfig,
): Buffer {
  if (response.length < MIN_SECRET_LENGTH) return response;

  const senders = senderSecrets(event);
  if (senders.length > MAX_SECRETS)
    return Buffer.from('[not kept: the request had too many credentials to mask]');
  const secrets = [
    ...senders,
    ...(destination ? destinationSecrets(destination) : []),
    ...providerSecrets(provider),
  ];
  const masked = maskBodySecrets(response);
  if (secrets.length === 0) return masked;

  const spellings = searchableSpellings(secrets);
  const text = maskAll(masked.toString('latin1'), spellings, response.length >= KEPT_RESPONSE_BYTES);
  return Buffer.from(text, 'latin1').subarray(0, KEPT_RESPONSE_BYTES);
}

function senderSecrets({ headers, checkedHeaders, query }: Received): string[] {
  const secrets = tokensInQuery(query);
  for (let index = 0; index < headers.length; index += 2) {
    const name = headers[index]!.toLowerCase();
    if (isCredentialHeader(name) || checkedHeaders?.includes(name))
      secrets.push(...partsOf(name, headers[index + 1]!));
  }
  return secrets;
}

function destinationSecrets({ target, addedHeaders, alerts, transform }: Destination): string[] {
  const headers = headerPairs(addedHeaders).flatMap(([name, value]) => partsOf(name.toLowerCase(), value));
  const routingKeys = alerts?.routingKey ? [alerts.routingKey] : [];
  const env = Object.values(transform?.env ?? {}).flatMap((value) => [
    ...partsOf('', bytesOf(value)),
    ...encodingsOf(value),
  ]);
  return [...headers, ...routingKeys, ...env, ...tokensInUrl(target)];
}

/** What code may make of a value: hex, and base64 from each of the three places at which it can start in longer text. */
function encodingsOf(value: string): string[] {
  const bytes = Buffer.from(value);
  if (bytes.length < MIN_SECRET_LENGTH) return [];
  const inBase64 = [0, 1, 2].flatMap((before) => {
    const whole = Buffer.concat([Buffer.alloc(before), bytes]);
    // Only these characters do not depend on what is around the value.
    const [start, end] = [Math.ceil((before * 4) / 3), Math.floor((whole.length * 4) / 3)];
    return [whole.toString('base64').slice(start, end), whole.toString('base64url').slice(start, end)];
  });
  const hex = bytes.toString('hex');
  return [...inBase64, hex, hex.toUpperCase()];
}

/** A test event carries these, though its stored headers do not. Each is masked as a token and as Basic credentials. */
function providerSecrets(provider: ProviderConfig | undefined): string[] {
  return revealedSecretsOf(provider).flatMap((secret) => {
    const bytes = Buffer.from(secret);
    const asBasic = secret.includes(':') ? partsOf('', `Basic ${bytes.toString('base64')}`) : [];
    return [...partsOf('', bytes.toString('latin1')), ...asBasic];
  });
}
