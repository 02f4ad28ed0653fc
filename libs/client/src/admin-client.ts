import type * as Api from '@webhook-it/contracts';
import { AS_OF_HEADER, JSON_LINES, stringifyExactJson, SUBSCRIBER_API } from '@webhook-it/contracts';
import { openLiveStream } from './live-stream.js';
import type { Bytes, Paging, Precondition, ReplayOptions, ReplayPreview, Tagged } from './request-types.js';
import { type Connection, createTransport, type Exchange, type Send } from './transport.js';
import { WebhooksClient } from './webhooks-client.js';

/** What a cancellation or an erasure would remove. Given to `start`, `asOf` keeps it to what was counted. */
interface RemovalPreview extends Api.RemovalCount {
  asOf: string | undefined;
}

export interface Removals<Progress> {
  preview(filter: Api.EventFilter): Promise<RemovalPreview>;
  start(filter: Api.EventFilter, options?: { asOf?: string }): Promise<Progress>;
  get(id: string): Promise<Progress>;
  stop(id: string): Promise<void>;
}

const one = encodeURIComponent;
const segments = (path: string): string => path.split('/').map(one).join('/');

/** The admin API, typed. Every failure is an `ApiError`. */
export class AdminClient {
  private readonly exchange: Exchange;

  constructor(connection: Connection) {
    this.exchange = createTransport(connection);
  }

  readonly send: Send = async <Body>(request: Parameters<Send>[0]) =>
    (await this.exchange<Body>(request)).body;

  readonly gateway = {
    info: (): Promise<Api.GatewayInfo> => this.get('/internal/info'),
    /** Needs no key, and is answered by every version. Anything else at the URL may answer too, with anything. */
    identify: (): Promise<{ name?: unknown } | null> =>
      this.send({ url: '/endpoints/.applicationserver/info', timeout: 5000 }),
    statistics: (range?: Api.StatisticsRange): Promise<Api.Statistics> =>
      this.get('/internal/statistics', { range }),
    status: (): Promise<Api.GatewayStatus> => this.get('/status'),
    apply: (request: Api.ApplyRequest): Promise<Api.ApplyPlan> => this.post('/internal/apply', request),
    providers: (): Promise<Api.Page<Api.ProviderPreset>> => this.get('/providers', { limit: 1000 }),
    sampleTypes: (provider: string): Promise<Api.SampleTypes> =>
      this.get(`/providers/${one(provider)}/samples`),
  };

  readonly session = {
    open: (proof: { key: string } | { ticket: string }): Promise<Api.OpenedSession> =>
      this.post('/internal/session', proof),
    close: (): Promise<void> => this.delete('/internal/session'),
    /** A ticket opens one session, once, within a minute. */
    createTicket: (): Promise<{ ticket: string }> => this.post('/internal/session/tickets'),
    signOnOffer: (): Promise<Api.SignOnOffer> => this.get('/internal/session/sign-on'),
    startSignOn: (): Promise<Api.StartedSignOn> => this.post('/internal/session/sign-on/start'),
    finishSignOn: (answer: Api.SignOnAnswer): Promise<Api.OpenedSession> =>
      this.post('/internal/session/sign-on/finish', answer),
  };

  readonly endpoints = {
    list: (): Promise<Record<string, Api.ExpandedEndpoint>> => this.get('/endpoints', { expand: true }),
    get: (path: string): Promise<Api.ExpandedEndpoint> =>
      this.get(`/endpoints/${segments(path)}`, { expand: true }),
    getTagged: (path: string): Promise<Tagged<Api.ExpandedEndpoint>> =>
      this.getTagged(`/endpoints/${segments(path)}`, { expand: true }),
    create: (endpoint: Api.EndpointInput): Promise<Api.SavedEndpoint> => this.post('/endpoints', endpoint),
    update: (path: string, patch: Api.EndpointInput, only?: Precondition): Promise<Api.SavedEndpoint> =>
      this.put(`/endpoints/${segments(path)}`, patch, only),
    remove: (path: string, only?: Precondition): Promise<void> =>
      this.delete(`/endpoints/${segments(path)}`, only),
    previewDeletion: (path: string): Promise<Api.DeletionPreview> =>
      this.get(`/internal/deletions/endpoints/${segments(path)}`),
  };

  readonly destinations = {
    list: (paging?: Paging): Promise<Api.Page<Api.Destination>> => this.get('/destinations', paging),
    get: (name: string): Promise<Api.Destination> => this.get(`/destinations/${one(name)}`),
    getTagged: (name: string): Promise<Tagged<Api.Destination>> =>
      this.getTagged(`/destinations/${one(name)}`),
    create: (destination: Api.NewDestination): Promise<Api.Destination> =>
      this.post('/destinations', destination),
    update: (name: string, patch: Api.DestinationPatch, only?: Precondition): Promise<Api.Destination> =>
      this.put(`/destinations/${one(name)}`, patch, only),
    remove: (name: string, only?: Precondition): Promise<void> =>
      this.delete(`/destinations/${one(name)}`, only),
    previewDeletion: (name: string): Promise<Api.DeletionPreview> =>
      this.get(`/internal/deletions/destinations/${one(name)}`),
    secret: (name: string): Promise<Api.Secret> => this.get(`/destinations/${one(name)}/secret`),
    rotateSecret: (name: string, rotation?: Api.Rotation): Promise<Api.Secret> =>
      this.post(`/destinations/${one(name)}/rotate-secret`, rotation),
    test: (name: string): Promise<Api.Accepted> => this.post(`/destinations/${one(name)}/test`),
  };

  readonly transforms = {
    /** Runs code on a stored event, and sends nothing. Code that fails gives a result with `error`. */
    test: (test: Api.TransformTest): Promise<Api.TransformResult> => this.post('/transforms/test', test),
  };

  /** A channel is made, changed and tested as the destination that it is. */
  readonly alerts = {
    status: (): Promise<Api.AlertStatus> => this.get('/internal/alerts'),
    channels: (): Promise<Api.Destination[]> => this.get('/internal/alerts/channels'),
  };

  readonly events = {
    list: (query?: Partial<Api.EventQuery>): Promise<Api.EventPage> => this.get('/events', eventQuery(query)),
    get: (id: string): Promise<Api.EventDetail> => this.get(`/events/${one(id)}`),
    body: (id: string): Promise<Bytes> => this.getBytes(`/events/${one(id)}/body`),
    /** The body as filters and searches read it, unpacked and cut to `maxBytes`. */
    content: (id: string, maxBytes?: number): Promise<Api.BodyContent> =>
      this.get(`/internal/events/${one(id)}/content`, { maxBytes }),
    erase: (id: string): Promise<void> => this.delete(`/events/${one(id)}`),
    /** Of an event with failed or pending deliveries, only those are sent, unless `all` is set. */
    replay: (id: string, to?: string, options?: ReplayOptions & { all?: boolean }): Promise<Api.Replayed> =>
      this.post(`/events/${one(id)}/replay`, { to, ...options }),
    /** Makes a new event of a sample, of an edited event or of a request that is given. It is never a repeat. */
    send: (request: Api.NewSend): Promise<Api.Sent> => this.post('/sends', request),
    /** JSON Lines, oldest first. The stream fails if the export is cut short. */
    export: (query?: Api.ExportQuery, signal?: AbortSignal): Promise<ReadableStream<Uint8Array>> =>
      this.send({
        url: '/events/export',
        params: eventQuery(query),
        adapter: 'fetch',
        responseType: 'stream',
        timeout: 0,
        signal,
      }),
    /** Adds all of these lines as history, or none. `importEvents` takes a file of any size. */
    import: (lines: string): Promise<Api.ImportResult> =>
      this.send({
        method: 'POST',
        url: '/events/import',
        data: lines,
        headers: { 'content-type': JSON_LINES },
      }),
    importLimits: (): Promise<Api.ImportLimits> => this.get('/internal/import-limits'),
    /** One connection to the live stream. `followLiveFeed` also reconnects and catches up. */
    follow: (filter: Api.EventFilter, signal: AbortSignal): Promise<AsyncGenerator<Api.LiveUpdate>> =>
      openLiveStream(this.send, eventQuery(filter), signal),
  };

  readonly deliveries = {
    replay: (id: string, options?: ReplayOptions): Promise<Api.Replayed> =>
      this.post(`/deliveries/${one(id)}/replay`, options),
    cancel: (id: string): Promise<void> => this.post(`/deliveries/${one(id)}/cancel`),
  };

  readonly failures = {
    list: (query?: Partial<Api.FailureQuery>): Promise<Api.Page<Api.Failure>> => this.get('/failures', query),
  };

  readonly replays = {
    count: (request: Api.ReplayRequest): Promise<Api.ReplayCount> =>
      this.post('/replays', { ...request, dryRun: true }),
    preview: (request: Api.ReplayRequest): Promise<ReplayPreview> =>
      this.dryRun<Api.ReplayCount>('/replays', request),
    list: (paging?: Paging): Promise<Api.Page<Api.Replay>> => this.get('/replays', paging),
    start: (request: Api.ReplayRequest, { asOf }: { asOf?: string } = {}): Promise<Api.Replay> =>
      this.post('/replays', { ...request, asOf }),
    get: (id: string): Promise<Api.Replay> => this.get(`/replays/${one(id)}`),
    stop: (id: string): Promise<void> => this.delete(`/replays/${one(id)}`),
  };

  readonly cancellations: Removals<Api.Cancellation> = this.removals('/cancellations');
  readonly erasures: Removals<Api.Erasure> = this.removals('/erasures');

  readonly keys = {
    list: (paging?: Paging): Promise<Api.Page<Api.ApiKey>> => this.get('/api-keys', paging),
    create: (key: Api.NewApiKey): Promise<Api.CreatedApiKey> => this.post('/api-keys', key),
    revoke: (id: string): Promise<void> => this.delete(`/api-keys/${one(id)}`),
  };

  /** Of the people who have signed on. */
  readonly sessions = {
    list: (): Promise<Api.SignedOnPerson[]> => this.get('/internal/people'),
    end: (personId: string): Promise<void> => this.delete(`/internal/people/${one(personId)}/sessions`),
  };

  readonly audit = {
    list: (query?: Partial<Api.AuditQuery>): Promise<Api.Page<Api.AuditEntry>> => this.get('/audit', query),
  };

  readonly accounts = {
    list: (query?: Partial<Api.AccountQuery>): Promise<Api.Page<Api.AccountSummary>> =>
      this.get('/accounts', query),
    get: (name: string): Promise<Api.Account> => this.get(`/accounts/${one(name)}`),
    create: (name: string): Promise<Api.Account> => this.post('/accounts', { name }),
    remove: (name: string): Promise<void> => this.delete(`/accounts/${one(name)}`),
    webhook: (name: string): Promise<Api.Webhook> => this.get(`/accounts/${one(name)}/webhook`),
    updateWebhook: (name: string, patch: Api.WebhookPatch, only?: Precondition): Promise<Api.Webhook> =>
      this.put(`/accounts/${one(name)}/webhook`, patch, only),
    webhooksOf: (name: string): WebhooksClient => this.webhooksUnder(`/accounts/${one(name)}`),
    /** Creates the account if need be. */
    createPortalLink: (name: string, options?: Partial<Api.NewPortalLink>): Promise<Api.PortalLink> =>
      this.post(`/accounts/${one(name)}/portal-links`, options),
    revokePortalLinks: (name: string): Promise<void> => this.delete(`/accounts/${one(name)}/portal-links`),
  };

  /** The catalogue of the types that are published. */
  readonly eventTypes = {
    list: (paging?: Paging): Promise<Api.Page<Api.EventTypeDefinition>> => this.get('/event-types', paging),
    get: (name: string): Promise<Api.EventTypeDefinition> => this.get(`/event-types/${one(name)}`),
    /** Creates the entry, or replaces the fields that are given. */
    put: (name: string, entry: Partial<Api.EventTypeEntry>): Promise<Api.EventTypeDefinition> =>
      this.put(`/event-types/${one(name)}`, { ...entry, replace: true }),
    remove: (name: string): Promise<void> => this.delete(`/event-types/${one(name)}`),
  };

  /** The webhooks of the key's own account. */
  readonly webhooks: WebhooksClient = this.webhooksUnder(SUBSCRIBER_API);

  /** The first webhook of the key's own account. These stay under the prefix that a proxy publishes to subscribers. */
  readonly webhook = {
    get: (): Promise<Api.Webhook> => this.get('/api/external/v1/webhook'),
    getTagged: async (): Promise<Tagged<Api.Webhook> & { account: string | undefined }> => {
      const { body, header } = await this.exchange<Api.Webhook>({ url: '/api/external/v1/webhook' });
      return { value: body, etag: header('etag'), account: header('x-account') };
    },
    update: (patch: Api.WebhookPatch, only?: Precondition): Promise<Api.Webhook> =>
      this.put('/api/external/v1/webhook', patch, only),
    deliveries: (query?: Partial<Api.WebhookDeliveryQuery>): Promise<Api.Page<Api.WebhookDelivery>> =>
      this.get('/api/external/v1/webhook/deliveries', query),
    replay: (id: string, options?: ReplayOptions): Promise<{ id: string }> =>
      this.post(`/api/external/v1/webhook/deliveries/${one(id)}/replay`, options),
    test: (): Promise<Api.Accepted> => this.post('/api/external/v1/webhook/test'),
  };

  readonly listeners = {
    list: (paging?: Paging): Promise<Api.Page<Api.Listener>> => this.get('/listeners', paging),
    remove: (name: string): Promise<void> => this.delete(`/listeners/${one(name)}`),
  };

  private webhooksUnder(prefix: string): WebhooksClient {
    return new WebhooksClient((request) => this.exchange(request), prefix);
  }

  private removals<Progress>(url: string): Removals<Progress> {
    return {
      preview: (filter) => this.dryRun<Api.RemovalCount>(url, filter),
      start: (filter, { asOf } = {}) => this.post(url, { ...filter, asOf }),
      get: (id) => this.get(`${url}/${one(id)}`),
      stop: (id) => this.delete(`${url}/${one(id)}`),
    };
  }

  private async dryRun<Count>(url: string, request: object): Promise<Count & { asOf: string | undefined }> {
    const { body, header } = await this.exchange<Count>({
      method: 'POST',
      url,
      data: { ...request, dryRun: true },
    });
    return { ...body, asOf: header(AS_OF_HEADER) };
  }

  private get<Answer>(url: string, params?: object): Promise<Answer> {
    return this.send({ url, params });
  }

  private post<Answer>(url: string, data: object = {}): Promise<Answer> {
    return this.send({ method: 'POST', url, data });
  }

  private async getBytes(url: string): Promise<Bytes> {
    return new Uint8Array(await this.send<ArrayBuffer>({ url, responseType: 'arraybuffer' }));
  }

  private async getTagged<Value>(url: string, params?: object): Promise<Tagged<Value>> {
    const { body, header } = await this.exchange<Value>({ url, params });
    return { value: body, etag: header('etag') };
  }

  private put<Answer>(url: string, data: object, only?: Precondition): Promise<Answer> {
    return this.send({ method: 'PUT', url, data, headers: { 'if-match': only?.ifMatch } });
  }

  private delete(url: string, only?: Precondition): Promise<void> {
    return this.send({ method: 'DELETE', url, headers: { 'if-match': only?.ifMatch } });
  }
}

/** A query holds text alone, so the `filter` goes in it as JSON. */
function eventQuery({ filter, ...rest }: Partial<Api.EventQuery> = {}): object {
  return { ...rest, filter: filter && stringifyExactJson(filter) };
}
