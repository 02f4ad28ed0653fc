import { Injectable } from '@nestjs/common';
import { DEFAULT_ACCOUNT, EVERY_ACCOUNT, type Filter, GatewayError } from '@webhook-it/contracts';
import {
  bodyHoldsText,
  orderingValueOf,
  type ReadableEvent,
  type SentBody,
  type TextSearch,
} from '../bodies/index.js';
import {
  ActiveDestination,
  type ActiveEndpoint,
  Configuration,
  type Recipient,
  takesReceivedEvents,
} from '../configuration/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { namesTypes } from '../providers/index.js';
import { missingRecipient, type NewDelivery, storedKey } from '../store/index.js';
import { selectAll, type SelectionContext } from './select-all.js';
import { Selector } from './selector.js';
import { type PassedOver, unroutedReason } from './unrouted-reason.js';

export interface Routing {
  /** Listeners' come last. */
  deliveries: NewDelivery[];
  /** The event's own, or else what the endpoint's `typeFrom` finds. */
  type: string | null;
  otherTypes?: string[];
  /** Why no destination gets it, if none does. */
  reason?: string;
}

interface ReplayedPublication {
  /** An account made after this does not get it. */
  acceptedAtMs: number;
}

/** Endpoints' paths are the other sources of bodies, and none has a space. */
const PUBLISHED = 'published events';

/** Decides whom an event is owed to, from this process's copy of the configuration. Large bodies are read in a thread. */
@Injectable()
export class Router {
  constructor(
    private readonly configuration: Configuration,
    private readonly options: GatewayOptions,
  ) {}

  /** Routes a received event. Throws when none of the endpoint's destinations exists. */
  async route(endpoint: ActiveEndpoint, event: ReadableEvent): Promise<Routing> {
    const { path, resourcePath, fanOut, typeFrom, provider } = endpoint;
    const listeners = this.configuration.listenersByEndpoint.get(path) ?? [];
    const destinations: ActiveDestination[] = [];
    const missing: NewDelivery[] = [];
    for (const name of new Set([resourcePath, ...fanOut])) {
      const destination = this.configuration.destinationsByName.get(name);
      if (destination && takesReceivedEvents(destination.policy)) destinations.push(destination);
      else missing.push(missingDelivery(name, destination));
    }
    if (destinations.length === 0)
      throw new GatewayError('not_found', `no resource found at ${resourcePath}`);

    const presetNamesTypes = provider && namesTypes(provider.name);
    const context = { maxBodyBytes: this.options.maxBodyBytes, typeFrom, presetNamesTypes };
    const routing = await this.routeAmong(destinations, event, context, path);
    if (missing.length > 0) routing.reason = undefined;
    routing.deliveries.push(...missing);
    for (const recipient of listeners) routing.deliveries.push({ recipient });
    return routing;
  }

  /** Routes a published event. Throws when the account does not exist. */
  async routePublication(
    account: string,
    event: ReadableEvent,
    replayed?: ReplayedPublication,
  ): Promise<Routing> {
    const { accounts, destinationsByAccount } = this.configuration;
    const existed = (name: string): boolean =>
      !replayed ||
      name === DEFAULT_ACCOUNT ||
      (accounts.get(name)?.createdAt.getTime() ?? Infinity) <= replayed.acceptedAtMs;
    const isBroadcast = account === EVERY_ACCOUNT;
    if (!isBroadcast && !accounts.has(account))
      throw new GatewayError('not_found', `account '${account}' does not exist`);
    if (!isBroadcast && !existed(account))
      throw new GatewayError('not_found', `account '${account}' has been deleted and made again since`);

    const destinations = (
      isBroadcast ? [...destinationsByAccount.keys()].filter(existed) : [account]
    ).flatMap((name) => [...(destinationsByAccount.get(name) ?? [])]);
    const routing = await this.routeAmong(destinations, event, { maxBodyBytes: this.options.maxBodyBytes });
    if (destinations.length === 0)
      routing.reason = isBroadcast
        ? 'no account has a destination'
        : `account '${account}' has no destination`;
    return routing;
  }

  /** The deliveries of an alert to those of these channels that want it. */
  async routeAlert(channels: ActiveDestination[], event: ReadableEvent): Promise<NewDelivery[]> {
    return (await this.routeAmong(channels, event, { maxBodyBytes: this.options.maxBodyBytes })).deliveries;
  }

  /** A delivery to one recipient, whatever its types and filter say. */
  async deliveryTo(recipient: Recipient, event: ReadableEvent): Promise<NewDelivery> {
    if (!(recipient instanceof ActiveDestination) || !recipient.policy.orderingKey) return { recipient };
    return deliveryOf(
      recipient,
      await orderingValueOf(recipient.policy.orderingKey, event, this.options.maxBodyBytes),
    );
  }

  /** For a search. An event whose body is unreadable matches no filter that needs it. */
  async matches(filter: Filter, event: ReadableEvent): Promise<boolean> {
    const context = { maxBodyBytes: this.options.maxBodyBytes };
    const { selections } = await selectAll(event, [Selector.ofFilter(filter)], context, 'search of history');
    return selections[0]?.outcome === 'wanted';
  }

  /** Whether the text is in the body, however the sender packed or escaped it. */
  holdsText(
    event: SentBody,
    text: string,
    { ignoreCase }: Pick<TextSearch, 'ignoreCase'> = {},
  ): Promise<boolean> {
    return bodyHoldsText(event, { text, ignoreCase }, this.options.maxBodyBytes);
  }

  /** `endpointPath` is left out for a published event. */
  private async routeAmong(
    destinations: ActiveDestination[],
    event: ReadableEvent,
    context: SelectionContext,
    endpointPath?: string,
  ): Promise<Routing> {
    const leavesLoopback = endpointPath !== undefined && this.options.loopbackTargets === 'listeners';
    const passedOver: PassedOver = { filteredOut: [], disabled: [], forListeners: [] };
    const candidates: ActiveDestination[] = [];
    for (const destination of destinations) {
      if (!destination.policy.enabled) passedOver.disabled.push(destination.name);
      else if (leavesLoopback && destination.isLoopback) passedOver.forListeners.push(destination.name);
      else candidates.push(destination);
    }

    const selectors = candidates.map(({ policy }) => Selector.of(policy));
    const { type, otherTypes, selections } = await selectAll(
      event,
      selectors,
      context,
      endpointPath ?? PUBLISHED,
    );
    const deliveries: NewDelivery[] = [];
    for (const [index, { outcome, orderingValue }] of selections.entries()) {
      const destination = candidates[index]!;
      if (outcome === 'unwanted') passedOver.filteredOut.push(destination.name);
      else
        deliveries.push(
          deliveryOf(destination, orderingValue, outcome === 'wanted' ? undefined : outcome.failure),
        );
    }
    return {
      deliveries,
      type,
      otherTypes,
      reason: deliveries.length > 0 ? undefined : unroutedReason(passedOver),
    };
  }
}

function deliveryOf(recipient: ActiveDestination, orderingValue?: string, failure?: string): NewDelivery {
  const path = recipient.policy.orderingKey;
  return { recipient, failure, orderingKey: path ? storedKey(path, orderingValue) : undefined };
}

function missingDelivery(name: string, namesake: ActiveDestination | undefined): NewDelivery {
  const takes = namesake?.policy.alertFormat ? 'alerts' : "its account's published events";
  const problem = namesake ? `takes only ${takes}` : 'does not exist';
  return { recipient: missingRecipient(name), isMissing: true, failure: `destination '${name}' ${problem}` };
}
