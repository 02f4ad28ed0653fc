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
    info: () => this.get<Api.GatewayInfo>('/internal/info'),
    statistics: (range?: Api.StatisticsRange) => this.get<Api.Statistics>('/internal/statistics', { range }),
    apply: (request: Api.ApplyRequest) => this.post<Api.ApplyPlan>('/internal/apply', request),
    providers: () => this.get<Api.Page<Api.ProviderPreset>>('/providers', { limit: 1000 }),
  };

  readonly session = {
    open: (proof: { key: string } | { ticket: string }) => this.post<Api.Caller>('/internal/session', proof),
    close: () => this.delete('/internal/session'),
    /** A ticket opens one session, once, within a minute. */
    createTicket: () => this.post<{ ticket: string }>('/internal/session/tickets'),
  };

  readonly endpoints = {
    list: () => this.get<Record<string, Api.ExpandedEndpoint>>('/endpoints', { expand: true }),
    get: (path: string) => this.get<Api.ExpandedEndpoint>(`/endpoints/${segments(path)}`, { expand: true }),
    create: (endpoint: Api.EndpointInput) => this.post<Api.SavedEndpoint>('/endpoints', endpoint),
    update: (path: string, patch: Api.EndpointInput) =>
      this.put<Api.SavedEndpoint>(`/endpoints/${segments(path)}`, patch),
    remove: (path: string) => this.delete(`/endpoints/${segments(path)}`),
  };

  readonly destinations = {
    list: (paging?: Paging) => this.get<Api.Page<Api.Destination>>('/destinations', paging),
    get: (name: string) => this.get<Api.Destination>(`/destinations/${one(name)}`),
    create: (destination: Api.NewDestination) => this.post<Api.Destination>('/destinations', destination),
    update: (name: string, patch: Api.DestinationPatch) =>
      this.put<Api.Destination>(`/destinations/${one(name)}`, patch),
    remove: (name: string) => this.delete(`/destinations/${one(name)}`),
    secret: (name: string) => this.get<Api.Secret>(`/destinations/${one(name)}/secret`),
    rotateSecret: (name: string) => this.post<Api.Secret>(`/destinations/${one(name)}/rotate-secret`),
    test: (name: string) => this.post<Api.Accepted>(`/destinations/${one(name)}/test`),
  };

  readonly events = {
    list: (query?: Partial<Api.EventQuery>) => this.get<Api.EventPage>('/events', query),
    get: (id: string) => this.get<Api.EventDetail>(`/events/${one(id)}`),
    body: async (id: string) =>
      new Uint8Array(
        await this.send<ArrayBuffer>({ url: `/events/${one(id)}/body`, responseType: 'arraybuffer' }),
      ),
    erase: (id: string) => this.delete(`/events/${one(id)}`),
    replay: (id: string, to?: string) => this.post<Api.Replayed>(`/events/${one(id)}/replay`, { to }),
    /** Resolves once connected. Ends when the gateway closes the stream; throws when it breaks or `signal` aborts. */
    follow: async (filter: Pick<Api.EventFilter, 'endpoint'>, signal: AbortSignal) =>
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
    replay: (id: string) => this.post<Api.Replayed>(`/deliveries/${one(id)}/replay`),
    cancel: (id: string) => this.post<void>(`/deliveries/${one(id)}/cancel`),
  };

  readonly replays = {
    count: (filter: Api.EventFilter) =>
      this.post<{ matched: number }>('/replays', { ...filter, dryRun: true }),
    start: (filter: Api.EventFilter) => this.post<Api.Replay>('/replays', filter),
    get: (id: string) => this.get<Api.Replay>(`/replays/${one(id)}`),
    stop: (id: string) => this.delete(`/replays/${one(id)}`),
  };

  readonly keys = {
    list: (paging?: Paging) => this.get<Api.Page<Api.ApiKey>>('/api-keys', paging),
    create: (key: Api.NewApiKey) => this.post<Api.CreatedApiKey>('/api-keys', key),
    revoke: (id: string) => this.delete(`/api-keys/${one(id)}`),
  };

  readonly accounts = {
    list: (paging?: Paging) => this.get<Api.Page<Api.Account>>('/accounts', paging),
    create: (name: string) => this.post<Api.Account>('/accounts', { name }),
    remove: (name: string) => this.delete(`/accounts/${one(name)}`),
    webhook: (name: string) => this.get<Api.Webhook>(`/accounts/${one(name)}/webhook`),
    updateWebhook: (name: string, patch: Api.WebhookPatch) =>
      this.put<Api.Webhook>(`/accounts/${one(name)}/webhook`, patch),
  };

  /** The key's own account. These stay under the prefix that a proxy publishes to subscribers. */
  readonly webhook = {
    get: () => this.get<Api.Webhook>('/api/external/v1/webhook'),
    update: (patch: Api.WebhookPatch) => this.put<Api.Webhook>('/api/external/v1/webhook', patch),
    deliveries: (paging?: Paging) =>
      this.get<Api.Page<Api.WebhookDelivery>>('/api/external/v1/webhook/deliveries', paging),
    replay: (id: string) =>
      this.post<{ id: string }>(`/api/external/v1/webhook/deliveries/${one(id)}/replay`),
    test: () => this.post<Api.Accepted>('/api/external/v1/webhook/test'),
  };

  readonly listeners = {
    list: (paging?: Paging) => this.get<Api.Page<Api.Listener>>('/listeners', paging),
    remove: (name: string) => this.delete(`/listeners/${one(name)}`),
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
