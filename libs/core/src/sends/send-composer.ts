import { Injectable } from '@nestjs/common';
import { GatewayError, invalidField, type NewSend, type ProviderConfig } from '@webhook-it/contracts';
import { type ActiveEndpoint, Configuration } from '../configuration/index.js';
import { EventLoader, type StoredEvent, throwUnknown } from '../history/index.js';
import { Database, parseEventId, receivedAtMsOf } from '../platform/database/index.js';
import { withoutHeaders } from '../platform/messages/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import {
  checkDraft,
  type Draft,
  messageOf,
  sampleDraft,
  typesOfDraft,
  withAssignments,
  withNewId,
} from '../providers/drafts/index.js';
import { providerConfigProblem, suggestProvider } from '../providers/index.js';
import { hasDotSegment, matchPath, ProviderInspector } from '../routing/index.js';
import { withoutGatewayCookies } from '../store/index.js';
import { editedCopy, givenBody, withGivenParts } from './edit-draft.js';

/** A request that lacks only its signature. */
export interface Composed {
  endpoint: ActiveEndpoint;
  /** The endpoint's own, or one with no secret that the request names or its headers suggest. */
  provider: ProviderConfig | undefined;
  draft: Draft;
  notes: string[];
}

const FRAMING = ['content-length', 'transfer-encoding'];

/** Makes the request that a caller asks to have sent: a sample, its own, or an edited copy of an event. */
@Injectable()
export class SendComposer {
  constructor(
    private readonly database: Database,
    private readonly configuration: Configuration,
    private readonly loader: EventLoader,
    private readonly inspector: ProviderInspector,
    private readonly options: GatewayOptions,
  ) {}

  urlOf({ path }: ActiveEndpoint): string {
    return `${this.options.publicUrl}/w/${path}`;
  }

  async compose(request: NewSend): Promise<Composed> {
    const base = await (request.eventId
      ? this.fromEvent(request.eventId, request)
      : this.fromSample(request));
    const { endpoint, provider } = base;
    const renewed = request.newId ? withNewId(base.draft, provider?.name) : base.draft;
    const notes = renewed
      ? base.notes
      : [...base.notes, "it has no provider's id, so only X-MP-Event-Id is new"];

    const edited = withAssignments(renewed ?? base.draft, request.set);
    const draft = { ...edited, headers: withoutGatewayCookies(withoutHeaders(edited.headers, FRAMING)) };
    checkDraft(draft);
    this.checkSuffix(endpoint, draft.suffix);
    if (draft.body.length > this.options.maxBodyBytes)
      throw new GatewayError('too_large', `the body is over the limit of ${this.options.maxBodyBytes} bytes`);
    return { endpoint, provider, draft, notes };
  }

  private async fromSample(request: NewSend): Promise<Composed> {
    const { type, headers } = request;
    const endpoint = this.endpointAt(request.endpoint!);
    const provider = chooseProvider(endpoint, request.provider, headers && suggestProvider(headers.flat()));
    const body = givenBody(request);
    const sample = await sampleDraft(provider?.name, { type, body, nowMs: Date.now() });
    const draft = withGivenParts(sample.draft, request);

    const types = body && type !== undefined ? typesOfDraft(draft, provider?.name) : undefined;
    if (types && !types.includes(type!))
      throw invalidField('type', `cannot change your body, whose type is ${types[0] ?? 'not set'}`);
    return { endpoint, provider, draft, notes: sample.note ? [sample.note] : [] };
  }

  private async fromEvent(eventId: string, request: NewSend): Promise<Composed> {
    const id = parseEventId(eventId) ?? throwUnknown('event');
    const event = (await this.loader.one(this.database, id)) ?? throwUnknown('event');
    if (event.endpoint === null)
      throw new GatewayError('invalid', 'Only a received event can be edited; publish a new one instead');

    const endpoint = this.endpointAt(event.endpoint);
    const reason = await this.refusalOf(event, endpoint);
    if (reason !== undefined)
      throw new GatewayError('invalid', `This event may be a forgery, so no copy of it is signed: ${reason}`);

    const provider = chooseProvider(endpoint, request.provider, suggestProvider(event.headers));
    const draft = editedCopy(event, request);
    const headers = withoutHeaders(draft.headers, event.checkedHeaders);
    return { endpoint, provider, draft: { ...draft, headers }, notes: [] };
  }

  /** As for a replay, what arrived unchecked or was rejected has to pass today's secret. */
  private async refusalOf(event: StoredEvent, endpoint: ActiveEndpoint): Promise<string | undefined> {
    if (event.verifiedBy !== null || event.privateTo !== null || !endpoint.provider?.secret) return undefined;
    return this.inspector.refusalOf(
      endpoint,
      messageOf(event, this.urlOf(endpoint)),
      receivedAtMsOf(event.id),
    );
  }

  private endpointAt(path: string): ActiveEndpoint {
    const endpoint = this.configuration.endpoints.get(path);
    if (!endpoint) throw new GatewayError('not_found', `endpoint '${path}' does not exist`);
    return endpoint;
  }

  /** The event must be one that ingest could have given to this endpoint. */
  private checkSuffix(endpoint: ActiveEndpoint, suffix: string): void {
    if (hasDotSegment(suffix)) throw invalidField('suffix', "may not have a '.' or '..' segment");
    if (matchPath(this.configuration.endpoints, endpoint.path + suffix)?.endpoint.path !== endpoint.path)
      throw invalidField('suffix', `endpoint '${endpoint.path}' does not take requests at ${suffix}`);
  }
}

function chooseProvider(
  { path, provider: own }: ActiveEndpoint,
  named: string | undefined,
  suggested: string | undefined,
): ProviderConfig | undefined {
  if (own && named !== undefined && named !== own.name)
    throw invalidField('provider', `the provider of ${path} is ${own.name}, not ${named}`);
  const problem = !own && named !== undefined && providerConfigProblem({ name: named });
  if (problem) throw new GatewayError('invalid', problem);
  const name = named ?? suggested;
  return own ?? (name === undefined ? undefined : { name });
}
