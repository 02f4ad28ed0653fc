import { Injectable } from '@nestjs/common';
import { GatewayError, type Respond } from '@webhook-it/contracts';
import { Configuration } from '../configuration/index.js';
import { type Arrival, TrustedProxies } from '../platform/addresses/index.js';
import { showEventId } from '../platform/database/index.js';
import type { Reply } from '../platform/messages/index.js';
import { type AwaitedReply, fixedReply, LiveReplies, type OpenWait } from '../replies/index.js';
import { candidatePaths, hasDotSegment, matchPath } from '../routing/index.js';
import { hopsOf, isSurelyProbe, ProviderHosts } from '../sending/index.js';
import { type NewEvent, withoutGatewayCookies } from '../store/index.js';
import { refuseOtherSenders } from './allowed-senders.js';
import { EventIntake } from './event-intake.js';
import { RejectedEvents } from './rejected-events.js';
import { Repeats } from './repeats.js';
import { acknowledgement, refusalReply } from './replies.js';
import { type ReceivedRequest, WebhookCheck } from './webhook-check.js';

interface IncomingWebhook extends Omit<ReceivedRequest, 'id' | 'suffix'> {
  /** A web page from elsewhere made a browser on this machine send it. */
  fromOtherSite: boolean;
  arrival: Arrival;
}

type Decided =
  | { event: NewEvent; reply?: Reply; respond?: Respond | null; open?: OpenWait }
  | { event?: undefined; reply: Reply };

const MAX_HOPS = 5;

/** Takes in the requests that arrive under `/w/`. */
@Injectable()
export class Reception {
  constructor(
    private readonly configuration: Configuration,
    private readonly webhooks: WebhookCheck,
    private readonly intake: EventIntake,
    private readonly rejected: RejectedEvents,
    private readonly repeats: Repeats,
    private readonly providers: ProviderHosts,
    private readonly liveReplies: LiveReplies,
    private readonly proxies: TrustedProxies,
  ) {}

  async receive(webhook: IncomingWebhook, receivedAtMs: number): Promise<Reply | AwaitedReply> {
    if (hasDotSegment(webhook.path))
      throw new GatewayError('invalid', "the path may not have a '.' or '..' segment");
    if (hopsOf(webhook.headers) >= MAX_HOPS) {
      throw new GatewayError(
        'loop',
        `forwarding loop: this request has been through ${MAX_HOPS} gateways or more`,
      );
    }

    const { decision, repeat } = await this.intake.accept(
      (id) => this.decide(id, webhook, receivedAtMs),
      () => ({ paths: candidatePaths(webhook.path), accounts: [] }),
    );
    if (!decision.event) return decision.reply;

    const { event, reply, respond, open } = decision;
    if (event.rejection !== undefined) {
      await this.rejected.trim(event.endpoint!);
      return reply!;
    }
    const resentTo = repeat && (await this.repeats.record({ event, firstId: repeat.firstId }));

    const keptId = repeat?.firstId ?? event.id;
    // A provider's own form of acknowledgement has no place for the id in its body.
    const usual = reply
      ? { ...reply, headers: { ...reply.headers, 'x-mp-event-id': showEventId(keptId) } }
      : acknowledgement(keptId, repeat !== undefined);
    if (!open) return respond ? fixedReply(respond, keptId) : usual;
    return this.liveReplies.awaitedReply(open, {
      eventId: keptId,
      repeat: resentTo && { resentTo },
      acknowledgement: usual,
      isProbe: isSurelyProbe(event, event.verifiedBy !== null),
    });
  }

  private async decide(id: string, webhook: IncomingWebhook, receivedAtMs: number): Promise<Decided> {
    const { method, path, query, body } = webhook;
    const match = matchPath(this.configuration.endpoints, path);
    if (!match) throw new GatewayError('not_found', `endpoint '${path.split('/', 1)[0]}' does not exist`);

    const { endpoint, suffix } = match;
    if (endpoint.allowFrom) refuseOtherSenders(endpoint.allowFrom, webhook.arrival, this.proxies);
    if (webhook.fromOtherSite && endpoint.provider?.secret === undefined)
      throw new GatewayError('forbidden', 'a web page on another site may not send webhooks to this machine');

    const headers = withoutGatewayCookies(webhook.headers);
    const request = { id, method, path, suffix, query, headers, body };
    const checked = await this.webhooks.check(endpoint, request, Date.now());
    const { respond } = endpoint;
    if (checked.kind === 'event' && respond) {
      const open =
        respond.from && (await this.liveReplies.open(endpoint, checked.event.deliveries, receivedAtMs));
      return { ...checked, respond, open };
    }
    if (checked.kind === 'handshake' && checked.confirmationUrl) {
      const problem = await this.providers.confirm(checked.confirmationUrl, endpoint.path);
      if (problem) return { reply: refusalReply(503, problem, { 'retry-after': '10' }) };
    }
    if (checked.kind !== 'rejected') return checked;

    const { reply } = checked;
    return this.rejected.mayKeep(checked.event) ? { event: checked.event, reply } : { reply };
  }
}
