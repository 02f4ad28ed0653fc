import type { WebhookPatch } from '@webhook-it/contracts';
import { ADMIN_KEY, type Gateway } from './gateway.js';
import { readAnswer } from './http.js';
import type { Received, Responder } from './receiver.js';

export const isChallenge = ({ headers }: Received) =>
  headers['x-mp-event-type'] === 'webhook.endpoint_verification';
export const challengeIn = ({ body }: Received): string => JSON.parse(body.toString()).data.challenge;

/** Passes the challenge, and leaves every other request to `respond`. */
export const echoing =
  (respond: Responder = () => 200): Responder =>
  (request, response) =>
    isChallenge(request)
      ? response.end(JSON.stringify({ challenge: challengeIn(request) }))
      : respond(request, response);

/** Posts to `/events`. Text is sent as it is. */
export async function publish(
  gateway: Gateway,
  body: object | string,
  headers: Record<string, string> = {},
  ingest = gateway.ingest,
) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const request = { method: 'POST', headers: { 'x-api-key': ADMIN_KEY, ...headers }, body: text };
  return readAnswer(await fetch(`${ingest.url}/events`, request));
}

let accounts = 0;

/** A new account with a subscriber key, and no webhook yet. */
export async function newSubscriber(gateway: Gateway, account = `account-${++accounts}`) {
  const key = await gateway.keyFor('subscriber', account);
  const api = (method: string, path = '', body?: unknown) =>
    gateway.api(method, `/api/external/v1/webhook${path}`, body, key);
  return {
    account,
    key,
    api,
    put: (patch: WebhookPatch) => api('PUT', '', patch),
    get: async () => (await api('GET')).body,
    deliveries: async () => (await api('GET', '/deliveries')).body.data,
    publish: async (type = 'thing.happened', data: unknown = {}): Promise<string> =>
      (await publish(gateway, { type, data, account })).body.id,
  };
}

/** A subscriber with a verified webhook. The gateway must allow subscribers to reach 127.0.0.1. */
export async function subscribe(gateway: Gateway, respond?: Responder) {
  const subscriber = await newSubscriber(gateway);
  const receiver = await gateway.receiver(echoing(respond));
  const { body } = await subscriber.put({ enabled: true, url: receiver.url });
  if (!body.verifiedAt) throw new Error(`the webhook was not verified: ${JSON.stringify(body)}`);
  receiver.requests.length = 0;
  return { ...subscriber, receiver, secret: body.secret as string };
}
