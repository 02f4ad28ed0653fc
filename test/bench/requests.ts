import { createHmac } from 'node:crypto';
import { ADMIN_KEY, githubPayloads } from '../support/index.js';

/** The parts of request number `number`, to be written in turn. */
export type Requests = (number: number) => (string | Buffer)[];

export interface Payload {
  name: string;
  /** A JSON object without its closing brace. */
  opening: Buffer;
}

export const PROVIDER_SECRET = 'secret-of-the-benchmark';

/** All of GitHub's examples, 9.9 KB on average; or, for a size, one body made of their text. */
export function payloads(bytes?: number): Payload[] {
  const examples = githubPayloads();
  if (!bytes) return examples.map(({ name, body }) => ({ name, opening: body.subarray(0, -1) }));
  const text = examples.map(({ body }) => body.toString().replace(/[^ -~]|["\\]/g, "'")).join('');
  return [{ name: 'push', opening: Buffer.from(`{"text":"${text.slice(0, bytes - 27)}"`) }];
}

const closing = (number: number) => `,"n":"${String(number).padStart(9, '0')}"}`;

function post(path: string, headers: string, body: (string | Buffer)[]) {
  const size = body.reduce((total, part) => total + part.length, 0);
  return [
    `POST ${path} HTTP/1.1\r\nHost: bench\r\nContent-Type: application/json\r\nContent-Length: ${size}\r\n${headers}\r\n`,
    ...body,
  ];
}

/** Spread in turn over endpoints `e0`, `e1`, … */
export function webhooks(bodies: Payload[], endpointCount = 1): Requests {
  return (number) => {
    const { name, opening } = bodies[number % bodies.length]!;
    return post(
      `/w/e${number % endpointCount}`,
      `User-Agent: GitHub-Hookshot/bench\r\nX-GitHub-Event: ${name}\r\n`,
      [opening, closing(number)],
    );
  };
}

/**
 * Signed as Stripe signs, ahead of time so that the sender's hashing is not charged to the gateway.
 * That is the costly kind of provider: the type and the id are in the body, and each attempt is signed again.
 */
export function signedWebhooks(bodies: Payload[], count: number): Requests {
  const timestamp = Math.floor(Date.now() / 1000);
  const signed = Array.from({ length: count }, (_, number) => {
    const { name, opening } = bodies[number % bodies.length]!;
    const rest = `,"id":"${crypto.randomUUID()}","type":"${name}"${closing(number)}`;
    const signature = createHmac('sha256', PROVIDER_SECRET)
      .update(`${timestamp}.`)
      .update(opening)
      .update(rest)
      .digest('hex');
    return post('/w/e0', `User-Agent: Stripe/bench\r\nStripe-Signature: t=${timestamp},v1=${signature}\r\n`, [
      opening,
      rest,
    ]);
  });
  return (number) => signed[number]!;
}

export function publications(bodies: Payload[]): Requests {
  return (number) => {
    const { name, opening } = bodies[number % bodies.length]!;
    return post('/events', `X-API-Key: ${ADMIN_KEY}\r\n`, [
      `{"type":"github.${name}","data":`,
      opening,
      `${closing(number)}}`,
    ]);
  };
}
