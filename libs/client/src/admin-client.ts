import type * as Api from '@webhook-it/contracts';
import { readLiveUpdates } from './live-stream.js';
import { type Connection, createTransport, type Send } from './transport.js';

type Paging = Partial<Api.PageQuery>;

const one = encodeURIComponent;
const segments = (path: string): string => path.split('/').map(one).join('/');

/** The admin API, typed. Every failure is an `ApiError`. */
export class AdminClient {
  readonly send: Send;

  constructor(connection: Connection) {
    this.send = createTransport(connection);
  }

  readonly gateway = {
    info: (): Promise<Api.GatewayInfo> => this.get('/internal/info'),
    /** Needs no key, and is answered by every version. Anything else at the URL may answer too, with anything. */
    identify: (): Promise<{ name?: unknown } | null> =>
      this.send({ url: '/endpoints/.applicationserver/info', timeout: 5000 }),
    statistics: (range?: Api.StatisticsRange): Promise<Api.Statistics> =>
      this.get('/internal/statistics', { range }),
    apply: (request: Api.ApplyRequest): Promise<Api.ApplyPlan> => this.post('/internal/apply', request),
    providers: (): Promise<Api.Page<Api.ProviderPreset>> => this.get('/providers', { limit: 1000 }),
  };

  readonly session = {
    open: (proof: { key: string } | { ticket: string }): Promise<Api.Caller> =>
      this.post('/internal/session', proof),
    close: (): Promise<void> => this.delete('/internal/session'),
    /** A ticket opens one session, once, within a minute. */
    createTicket: (): Promise<{ ticket: string }> => this.post('/internal/session/tickets'),
  };

  readonly endpoints = {
    list: (): Promise<Record<string, Api.ExpandedEndpoint>> => this.get('/endpoints', { expand: true }),
    get: (path: string): Promise<Api.ExpandedEndpoint> =>
      this.get(`/endpoints/${segments(path)}`, { expand: true }),
    create: (endpoint: Api.EndpointInput): Promise<Api.SavedEndpoint> => this.post('/endpoints', endpoint),
    update: (path: string, patch: Api.EndpointInput): Promise<Api.SavedEndpoint> =>
      this.put(`/endpoints/${segments(path)}`, patch),
    remove: (path: string): Promise<void> => this.delete(`/endpoints/${segments(path)}`),
  };

  readonly destinations = {
    list: (paging?: Paging): Promise<Api.Page<Api.Destination>> => this.get('/destinations', paging),
    get: (name: string): Promise<Api.Destination> => this.get(`/destinations/${one(name)}`),
    create: (destination: Api.NewDestination): Promise<Api.Destination> =>
      this.post('/destinations', destination),
    update: (name: string, patch: Api.DestinationPatch): Promise<Api.Destination> =>
      this.put(`/destinations/${one(name)}`, patch),
    remove: (name: string): Promise<void> => this.delete(`/destinations/${one(name)}`),
    secret: (name: string): Promise<Api.Secret> => this.get(`/destinations/${one(name)}/secret`),
    rotateSecret: (name: string): Promise<Api.Secret> =>
      this.post(`/destinations/${one(name)}/rotate-secret`),
    test: (name: string): Promise<Api.Accepted> => this.post(`/destinations/${one(name)}/test`),
  };

  readonly events = {
    list: (query?: Partial<Api.EventQuery>): Promise<Api.EventPage> => this.get('/events', query),
    get: (id: string): Promise<Api.EventDetail> => this.get(`/events/${one(id)}`),
    body: async (id: string): Promise<Uint8Array<ArrayBuffer>> =>
      new Uint8Array(
        await this.send<ArrayBuffer>({ url: `/events/${one(id)}/body`, responseType: 'arraybuffer' }),
      ),
    erase: (id: string): Promise<void> => this.delete(`/events/${one(id)}`),
    replay: (id: string, to?: string): Promise<Api.Replayed> =>
      this.post(`/events/${one(id)}/replay`, { to }),
    /** Resolves once connected. Ends when the gateway closes the stream; throws when it breaks or `signal` aborts. */
    follow: async (
      filter: Pick<Api.EventFilter, 'endpoint'>,
      signal: AbortSignal,
    ): Promise<AsyncGenerator<Api.LiveUpdate>> =>
      readLiveUpdates(
        await this.send({
          url: '/internal/live',
          params: filter,
          adapter: 'fetch',
          responseType: 'stream',
          timeout: 0,
          signal,
        }),
      ),
  };

  readonly deliveries = {
    replay: (id: string): Promise<Api.Replayed> => this.post(`/deliveries/${one(id)}/replay`),
    cancel: (id: string): Promise<void> => this.post(`/deliveries/${one(id)}/cancel`),
  };

  readonly replays = {
    count: (filter: Api.EventFilter): Promise<{ matched: number }> =>
      this.post('/replays', { ...filter, dryRun: true }),
    list: (paging?: Paging): Promise<Api.Page<Api.Replay>> => this.get('/replays', paging),
    start: (filter: Api.EventFilter): Promise<Api.Replay> => this.post('/replays', filter),
    get: (id: string): Promise<Api.Replay> => this.get(`/replays/${one(id)}`),
    stop: (id: string): Promise<void> => this.delete(`/replays/${one(id)}`),
  };

  readonly keys = {
    list: (paging?: Paging): Promise<Api.Page<Api.ApiKey>> => this.get('/api-keys', paging),
    create: (key: Api.NewApiKey): Promise<Api.CreatedApiKey> => this.post('/api-keys', key),
    revoke: (id: string): Promise<void> => this.delete(`/api-keys/${one(id)}`),
  };

  readonly accounts = {
    list: (paging?: Paging): Promise<Api.Page<Api.Account>> => this.get('/accounts', paging),
    create: (name: string): Promise<Api.Account> => this.post('/accounts', { name }),
    remove: (name: string): Promise<void> => this.delete(`/accounts/${one(name)}`),
    webhook: (name: string): Promise<Api.Webhook> => this.get(`/accounts/${one(name)}/webhook`),
    updateWebhook: (name: string, patch: Api.WebhookPatch): Promise<Api.Webhook> =>
      this.put(`/accounts/${one(name)}/webhook`, patch),
  };

  /** The key's own account. These stay under the prefix that a proxy publishes to subscribers. */
  readonly webhook = {
    get: (): Promise<Api.Webhook> => this.get('/api/external/v1/webhook'),
    update: (patch: Api.WebhookPatch): Promise<Api.Webhook> => this.put('/api/external/v1/webhook', patch),
    deliveries: (paging?: Paging): Promise<Api.Page<Api.WebhookDelivery>> =>
      this.get('/api/external/v1/webhook/deliveries', paging),
    replay: (id: string): Promise<{ id: string }> =>
      this.post(`/api/external/v1/webhook/deliveries/${one(id)}/replay`),
    test: (): Promise<Api.Accepted> => this.post('/api/external/v1/webhook/test'),
  };

  readonly listeners = {
    list: (paging?: Paging): Promise<Api.Page<Api.Listener>> => this.get('/listeners', paging),
    remove: (name: string): Promise<void> => this.delete(`/listeners/${one(name)}`),
  };

  private get<Answer>(url: string, params?: object): Promise<Answer> {
    return this.send({ url, params });
  }

  private post<Answer>(url: string, data: object = {}): Promise<Answer> {
    return this.send({ method: 'POST', url, data });
  }

  private put<Answer>(url: string, data: object): Promise<Answer> {
    return this.send({ method: 'PUT', url, data });
  }

  private delete(url: string): Promise<void> {
    return this.send({ method: 'DELETE', url });
  }
}
