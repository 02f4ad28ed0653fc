import type * as Api from '@webhook-it/contracts';
import { AS_OF_HEADER } from '@webhook-it/contracts';
import type { AxiosRequestConfig } from 'axios';
import type { Bytes, Paging, Precondition, ReplayOptions, ReplayPreview, Tagged } from './request-types.js';
import type { Answer, Exchange } from './transport.js';

const one = encodeURIComponent;

/** One account's webhooks. A subscriber and an admin have the same routes, under different prefixes. */
export class WebhooksClient {
  constructor(
    private readonly exchange: Exchange,
    private readonly prefix: string,
  ) {}

  /** Whose they are, and what this key or link may do. */
  session(): Promise<Api.SubscriberSession> {
    return this.call('GET', 'session');
  }

  eventTypes(paging?: Paging): Promise<Api.Page<Api.EventTypeDefinition>> {
    return this.call('GET', 'event-types', { params: paging });
  }

  list(paging?: Paging): Promise<Api.Page<Api.AccountWebhook>> {
    return this.call('GET', 'webhooks', { params: paging });
  }

  create(webhook: Api.NewAccountWebhook): Promise<Api.AccountWebhook> {
    return this.call('POST', 'webhooks', { data: webhook });
  }

  get(id: string): Promise<Api.AccountWebhook> {
    return this.call('GET', `webhooks/${one(id)}`);
  }

  async getTagged(id: string): Promise<Tagged<Api.AccountWebhook>> {
    const { body, header } = await this.request<Api.AccountWebhook>('GET', `webhooks/${one(id)}`);
    return { value: body, etag: header('etag') };
  }

  update(id: string, patch: Api.AccountWebhookPatch, only?: Precondition): Promise<Api.AccountWebhook> {
    return this.call('PUT', `webhooks/${one(id)}`, { data: patch, headers: { 'if-match': only?.ifMatch } });
  }

  remove(id: string, only?: Precondition): Promise<void> {
    return this.call('DELETE', `webhooks/${one(id)}`, { headers: { 'if-match': only?.ifMatch } });
  }

  /** With a `type`, it sends that type's example from the catalogue. */
  test(id: string, test: Api.WebhookTest = {}): Promise<Api.Accepted> {
    return this.call('POST', `webhooks/${one(id)}/test`, { data: test });
  }

  deliveries(id: string, query?: Partial<Api.WebhookDeliveryQuery>): Promise<Api.Page<Api.WebhookDelivery>> {
    return this.call('GET', `webhooks/${one(id)}/deliveries`, { params: query });
  }

  backlog(id: string): Promise<Api.WebhookBacklog> {
    return this.call('GET', `webhooks/${one(id)}/backlog`);
  }

  async payload(deliveryId: string): Promise<Bytes> {
    const path = `deliveries/${one(deliveryId)}/payload`;
    return new Uint8Array(await this.call<ArrayBuffer>('GET', path, { responseType: 'arraybuffer' }));
  }

  replayDelivery(deliveryId: string, options: ReplayOptions = {}): Promise<Api.ReplayedDelivery> {
    return this.call('POST', `deliveries/${one(deliveryId)}/replay`, { data: options });
  }

  readonly replays = {
    preview: async (
      id: string,
      request?: Api.WebhookReplayRequest,
      { asOf }: { asOf?: string } = {},
    ): Promise<ReplayPreview> => {
      const { body, header } = await this.request<Api.ReplayCount>('POST', `webhooks/${one(id)}/replays`, {
        data: { ...request, asOf, dryRun: true },
      });
      return { ...body, asOf: header(AS_OF_HEADER) };
    },
    start: (
      id: string,
      request?: Api.WebhookReplayRequest,
      { asOf }: { asOf?: string } = {},
    ): Promise<Api.WebhookReplay> =>
      this.call('POST', `webhooks/${one(id)}/replays`, { data: { ...request, asOf } }),
    /** Newest first. */
    list: (id: string, paging?: Paging): Promise<Api.Page<Api.WebhookReplay>> =>
      this.call('GET', `webhooks/${one(id)}/replays`, { params: paging }),
    get: (id: string, replayId: string): Promise<Api.WebhookReplay> =>
      this.call('GET', `webhooks/${one(id)}/replays/${one(replayId)}`),
    outcome: (id: string, replayId: string): Promise<Api.ReplayOutcome> =>
      this.call('GET', `webhooks/${one(id)}/replays/${one(replayId)}/outcome`),
    stop: (id: string, replayId: string): Promise<void> =>
      this.call('DELETE', `webhooks/${one(id)}/replays/${one(replayId)}`),
  };

  private request<Body>(method: string, path: string, more?: AxiosRequestConfig): Promise<Answer<Body>> {
    return this.exchange<Body>({ method, url: `${this.prefix}/${path}`, ...more });
  }

  private async call<Body>(method: string, path: string, more?: AxiosRequestConfig): Promise<Body> {
    return (await this.request<Body>(method, path, more)).body;
  }
}
