import { Injectable } from '@nestjs/common';
import type { ActiveEndpoint } from '../configuration/index.js';
import { Database, type Sql } from '../platform/database/index.js';
import type { Reply } from '../platform/messages/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { checkedHeadersOf, type Verdict } from '../providers/index.js';
import { ProviderInspector, Router } from '../routing/index.js';
import type { SendableEvent } from '../sending/index.js';
import { eventKey, type NewEvent, takeKey } from '../store/index.js';
import { repeatKeyOf } from './repeat-key.js';
import { refusalReply } from './replies.js';

export interface ReceivedRequest extends Pick<
  SendableEvent,
  'id' | 'method' | 'suffix' | 'query' | 'headers' | 'body'
> {
  /** What follows `/w/`, as it was spelled. */
  path: string;
}

/** An event's `reply` takes the place of the usual acknowledgement. */
type CheckedRequest =
  | Extract<Verdict, { kind: 'handshake' }>
  | { kind: 'rejected'; event: NewEvent & { rejection: string }; reply: Reply }
  | { kind: 'event'; event: NewEvent; reply?: Reply };

/** Once a token is forgotten, whoever has read its event could send another payload with it. */
const TOKEN_LIFETIME_MS = 400 * 86_400_000;
const UNCHECKED: Verdict = { kind: 'event', verified: false };

function rejectionReply({
  reason,
  headers,
  reply,
  isTemporary,
}: Extract<Verdict, { kind: 'rejected' }>): Reply {
  if (isTemporary) return refusalReply(503, reason, { 'retry-after': '10' });
  return reply ?? refusalReply(401, reason, headers);
}

/** Makes a routed event of a request to an endpoint, if that endpoint's provider accepts it. */
@Injectable()
export class WebhookCheck {
  constructor(
    private readonly router: Router,
    private readonly inspector: ProviderInspector,
    private readonly database: Database,
    private readonly options: GatewayOptions,
  ) {}

  async check(
    endpoint: ActiveEndpoint,
    request: ReceivedRequest,
    receivedAtMs: number,
    sql: Sql = this.database,
  ): Promise<CheckedRequest> {
    const { provider } = endpoint;
    const verdict = provider ? await this.askProvider(endpoint, request, receivedAtMs, sql) : UNCHECKED;
    if (verdict.kind === 'handshake') return verdict;

    const { id, method, suffix, query, headers, body } = request;
    // prettier-ignore
    const event: NewEvent = {
      id, method, suffix, query, headers, body,
      endpoint: endpoint.path, account: null, verifiedBy: null, deliveries: [],
      type: verdict.type ?? null, checkedHeaders: provider && checkedHeadersOf(provider),
    };
    if (verdict.kind === 'rejected')
      return {
        kind: 'rejected',
        event: { ...event, rejection: verdict.reason },
        reply: rejectionReply(verdict),
      };

    event.otherTypes = verdict.otherTypes;
    const routing = await this.router.route(endpoint, event);
    event.type = routing.type;
    event.otherTypes = routing.otherTypes;
    event.deliveries = routing.deliveries;
    event.unroutedReason = routing.reason;
    if (verdict.verified) event.verifiedBy = provider!.name;
    if (verdict.dedupeId) event.key = repeatKeyOf(event, verdict.dedupeId);
    return { kind: 'event', event, reply: verdict.acknowledgement };
  }

  private async askProvider(
    endpoint: ActiveEndpoint,
    { id, method, path, query, headers, body }: ReceivedRequest,
    receivedAtMs: number,
    sql: Sql,
  ): Promise<Verdict> {
    const url = `${this.options.publicUrl}/w/${path}${query}`;
    const verdict = await this.inspector.inspect(endpoint, { method, url, headers, body }, receivedAtMs);
    if (verdict.kind !== 'event' || !verdict.singleUse) return verdict;

    const { token, fingerprint } = verdict.singleUse;
    const owner = await takeKey(
      sql,
      eventKey('token', endpoint.path, token),
      { eventId: id, fingerprint },
      TOKEN_LIFETIME_MS,
    );
    if (owner.fingerprint === fingerprint) return verdict;
    return {
      kind: 'rejected',
      type: verdict.type,
      reason: 'signature reused: its token came before with another payload',
    };
  }
}
