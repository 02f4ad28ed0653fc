import { randomUUID } from 'node:crypto';
import type { Gateway } from './gateway.js';
import { subscribe } from './subscriber.js';

/** A request that is ready to be made, and the entry that it must leave. */
interface AuditedRequest {
  /** Fills the route's parameters, in order. */
  parameters?: string[];
  query?: string;
  body?: object;
  /** In place of the admin's. */
  key?: string;
  action: string;
  object: string | RegExp;
  /** It stores an event, which has no transaction to share with the entry. */
  isRecordedAfterwards?: true;
}

type Prepare = (gateway: Gateway) => Promise<AuditedRequest>;

const newName = () => `n${randomUUID().slice(0, 8)}`;
const URL = 'http://127.0.0.1:9/PRIVATE0123456789?token=PRIVATE';

const onRoute =
  (kind: string, action: string, rest: Partial<AuditedRequest> = {}): Prepare =>
  async (gateway) => {
    const { name } = await gateway.route({ headers: { authorization: 'PRIVATE' } });
    return { parameters: [name], action, object: `${kind}/${name}`, ...rest };
  };

/** An event whose one delivery was cancelled, or else is pending. */
async function storedEvent(gateway: Gateway, { isCancelled = false } = {}) {
  const { name, send } = await gateway.route();
  const event = await gateway.client.events.get(await send('{"customer":"PRIVATE"}'));
  const deliveryId = event.deliveries[0]!.id;
  if (isCancelled) await gateway.client.deliveries.cancel(deliveryId);
  return { name, eventId: event.id, deliveryId };
}

const onEvent =
  (kind: 'events' | 'deliveries', action: string): Prepare =>
  async (gateway) => {
    const { eventId, deliveryId } = await storedEvent(gateway, { isCancelled: action === 'replay' });
    const id = kind === 'events' ? eventId : deliveryId;
    return { parameters: [id], action, object: `${kind}/${id}` };
  };

const inBulk =
  (action: string, object: string | RegExp, filter = {}): Prepare =>
  async (gateway) => ({ body: { endpoint: (await storedEvent(gateway)).name, ...filter }, action, object });

/** Work in bulk that has ended is made to look as if it still ran: no worker is there to end it again. */
const stopping =
  (route: string, table: string): Prepare =>
  async (gateway) => {
    const { id } = (await gateway.api('POST', route, { endpoint: (await storedEvent(gateway)).name })).body;
    await gateway.sql(`UPDATE ${table} SET status = 'running' WHERE id = $1`, [id.slice(4)]);
    return { parameters: [id], action: 'stop', object: table === 'replays' ? `replays/${id}` : 'events' };
  };

const onWebhook =
  (action: string, rest: Partial<AuditedRequest> = {}): Prepare =>
  async (gateway) => {
    const { key, account } = await subscribe(gateway);
    return { key, parameters: [account], action, object: `destinations/webhook:${account}`, ...rest };
  };

const replayBySubscriber: Prepare = async (gateway) => {
  const { key, publish, deliveries } = await subscribe(gateway);
  await publish();
  const [{ id }] = await deliveries();
  await gateway.client.deliveries.cancel(id);
  return { key, parameters: [id], action: 'replay', object: `deliveries/${id}` };
};

async function newLink(gateway: Gateway) {
  const { name, receiver } = await gateway.route();
  return { name, linkId: randomUUID(), targets: [[name, receiver.url]], resume: false };
}

const creating =
  (kind: string, bodyOf: (name: string) => object): Prepare =>
  async () => {
    const name = newName();
    return { body: bodyOf(name), action: 'create', object: `${kind}/${name}` };
  };

const ofSubscribers = (prefix: string): Record<string, Prepare> => ({
  [`PUT ${prefix}`]: onWebhook('rotate-secret', { body: { rotateSecret: true } }),
  [`POST ${prefix}/test`]: onWebhook('test', { isRecordedAfterwards: true }),
  [`POST ${prefix}/deliveries/{}/replay`]: replayBySubscriber,
});

/** The routes of an account's webhooks, under a subscriber's prefix or an admin's. */
function ofWebhooks(prefix: string): Record<string, Prepare> {
  type Subject = { url: string; id: string; deliveryId: string; gateway: Gateway; account: string };
  const on =
    (
      action: string,
      prepare: (subject: Subject) => Partial<AuditedRequest> | Promise<Partial<AuditedRequest>>,
    ): Prepare =>
    async (gateway) => {
      const { key, account, receiver, publish, deliveries } = await subscribe(gateway);
      await publish();
      const [{ id: deliveryId }] = await deliveries();
      const [webhook] = (await gateway.client.accounts.webhooksOf(account).list()).data;
      const { id, destination } = webhook!;
      const { parameters = [id], ...rest } = await prepare({
        url: receiver.url,
        id,
        deliveryId,
        gateway,
        account,
      });
      const caller = prefix.includes('{}') ? { parameters: [account, ...parameters] } : { key, parameters };
      return { action, object: `destinations/${destination}`, ...caller, ...rest };
    };
  return {
    [`POST ${prefix}/webhooks`]: on('create', ({ url }) => ({
      body: { url, headers: { authorization: 'PRIVATE' } },
      object: /^destinations\/webhook:.*:/,
    })),
    [`PUT ${prefix}/webhooks/{}`]: on('update', () => ({ body: { description: 'Billing' } })),
    [`DELETE ${prefix}/webhooks/{}`]: on('delete', () => ({})),
    [`POST ${prefix}/webhooks/{}/test`]: on('test', () => ({ isRecordedAfterwards: true })),
    [`POST ${prefix}/webhooks/{}/replays`]: on('replay', () => ({ object: /^replays\/rpl_/ })),
    [`DELETE ${prefix}/webhooks/{}/replays/{}`]: on('stop', async ({ gateway, account, id }) => {
      const replay = await gateway.client.accounts.webhooksOf(account).replays.start(id);
      await gateway.sql(`UPDATE replays SET status = 'running' WHERE id = $1`, [replay.id.slice(4)]);
      return { parameters: [id, replay.id], object: `replays/${replay.id}` };
    }),
    [`POST ${prefix}/deliveries/{}/replay`]: on('replay', ({ deliveryId }) => ({
      parameters: [deliveryId],
      object: `deliveries/${deliveryId}`,
    })),
  };
}

const onDefaultAccount =
  (action: string): Prepare =>
  async () => ({ parameters: ['default'], action, object: 'accounts/default' });

/** By route. Whatever must stay out of the log has PRIVATE in it. */
export const AUDITED_REQUESTS: Record<string, Prepare> = {
  'POST /endpoints': creating('endpoints', (name) => ({
    endpointPath: name,
    target: URL,
    provider: { name: 'github', secret: 'PRIVATE' },
  })),
  'PUT /endpoints/{}': onRoute('endpoints', 'update', {
    body: { provider: { name: 'meta', secret: 'PRIVATE', verifyToken: 'PRIVATE' } },
  }),
  'DELETE /endpoints/{}': onRoute('endpoints', 'delete'),
  'POST /internal/apply': async () => {
    const project = newName();
    const body = { project, endpoints: [{ name: 'shop', target: URL }], dryRun: false };
    return { body, action: 'create', object: `endpoints/${project}-shop` };
  },
  'POST /internal/apply/file': async () => {
    const name = newName();
    const fields = { url: URL, headers: { authorization: 'PRIVATE' } };
    const body = { endpoints: [], destinations: [{ name, fields }] };
    return { body, action: 'create', object: `destinations/${name}` };
  },
  'GET /internal/apply/file': async () => ({ action: 'export', object: 'endpoints' }),

  'POST /destinations': creating('destinations', (name) => ({ name, url: URL, secret: 'PRIVATE'.repeat(3) })),
  'PUT /destinations/{}': onRoute('destinations', 'update', { body: { url: URL } }),
  'DELETE /destinations/{}': onRoute('destinations', 'delete'),
  'GET /destinations/{}/secret': onRoute('destinations', 'reveal-secret'),
  'POST /destinations/{}/rotate-secret': onRoute('destinations', 'rotate-secret'),
  'POST /destinations/{}/test': onRoute('destinations', 'test', { isRecordedAfterwards: true }),

  'POST /events/{}/replay': onEvent('events', 'replay'),
  'DELETE /events/{}': onEvent('events', 'erase'),
  'POST /deliveries/{}/replay': onEvent('deliveries', 'replay'),
  'POST /deliveries/{}/cancel': onEvent('deliveries', 'cancel'),
  'POST /replays': inBulk('replay', /^replays\/rpl_/),
  'DELETE /replays/{}': stopping('/replays', 'replays'),
  'POST /cancellations': inBulk('cancel', 'events'),
  'DELETE /cancellations/{}': stopping('/cancellations', 'removals'),
  'POST /erasures': inBulk('erase', 'events', { q: 'PRIVATE', filter: { 'body.customer': 'PRIVATE' } }),
  'DELETE /erasures/{}': stopping('/erasures', 'removals'),
  'GET /events/export': async (gateway) => {
    const query = `?endpoint=${(await storedEvent(gateway)).name}&q=PRIVATE`;
    return { query, action: 'export', object: 'events' };
  },
  'POST /events/import': async (gateway) => {
    const { name, eventId } = await storedEvent(gateway);
    await gateway.client.events.erase(eventId);
    return { body: { id: eventId, endpoint: name, body: 'PRIVATE' }, action: 'import', object: 'events' };
  },
  'POST /sends': async (gateway) => {
    const { eventId } = await storedEvent(gateway);
    const body = { eventId, set: ['body.customer=PRIVATE2'] };
    return { body, action: 'resend', object: `events/${eventId}` };
  },
  'POST /internal/providers/samples': async (gateway) => {
    const { name } = await gateway.route();
    const body = { endpoint: name, method: 'POST', suffix: '', query: '', headers: [], bodyBase64: '' };
    return { body, action: 'send', object: `endpoints/${name}` };
  },

  'POST /api-keys': async () => ({
    body: { name: newName(), role: 'viewer' },
    action: 'create',
    object: /^api-keys\/./,
  }),
  'DELETE /api-keys/{}': async ({ client }) => {
    const { id } = await client.keys.create({ name: newName(), role: 'viewer' });
    return { parameters: [id], action: 'delete', object: `api-keys/${id}` };
  },
  'POST /accounts': creating('accounts', (name) => ({ name })),
  'DELETE /accounts/{}': async (gateway) => {
    const { account } = await subscribe(gateway);
    return { parameters: [account], action: 'delete', object: `accounts/${account}` };
  },
  'PUT /accounts/{}/webhook': onWebhook('update', { key: undefined, body: { enabled: false } }),
  'POST /accounts/{}/portal-links': onDefaultAccount('create-portal-link'),
  'DELETE /accounts/{}/portal-links': onDefaultAccount('revoke-portal-links'),
  'PUT /event-types/{}': async () => {
    const name = newName();
    return {
      parameters: [name],
      body: { description: 'New.' },
      action: 'create',
      object: `event-types/${name}`,
    };
  },
  'DELETE /event-types/{}': async ({ client }) => {
    const { name } = await client.eventTypes.put(newName(), { description: 'Old.' });
    return { parameters: [name], action: 'delete', object: `event-types/${name}` };
  },
  ...ofWebhooks('/accounts/{}'),
  ...ofWebhooks('/api/external/v1'),
  ...ofSubscribers('/webhook'),
  ...ofSubscribers('/api/external/v1/webhook'),

  'DELETE /internal/people/{}/sessions': async (gateway) => {
    const subject = newName();
    await gateway.sql(
      `INSERT INTO sessions (token_hash, person, is_ticket, expires_at) VALUES ($1, $2, false, now() + interval '1 hour')`,
      [Buffer.from(subject), JSON.stringify({ subject, name: 'Ada' })],
    );
    return { parameters: [`oidc:${subject}`], action: 'delete', object: `sessions/oidc:${subject}` };
  },
  'POST /internal/link/open': async (gateway) => {
    const body = await newLink(gateway);
    return { body, action: 'create', object: `listeners/${body.name}` };
  },
  'DELETE /listeners/{}': async (gateway) => {
    const link = await newLink(gateway);
    await gateway.api('POST', '/internal/link/open', link);
    return { parameters: [link.name], action: 'delete', object: `listeners/${link.name}` };
  },
};
