import { Injectable } from '@nestjs/common';
import {
  type Audience,
  type DeletionPreview,
  type Endpoint,
  GatewayError,
  type JsonObject,
  type SavedEndpoint,
  trimSlashes,
  unmaskUrl,
} from '@webhook-it/contracts';
import {
  changeConfiguration,
  type ConfigurationChange,
  type EndpointRow,
  type EndpointValues,
} from '../configuration/index.js';
import {
  DestinationStore,
  endpointsUsing,
  type OpenDestination,
  TargetCheck,
  untypedWarning,
} from '../destinations/index.js';
import { Database, type Sql } from '../platform/database/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { checkIfMatch, type Tagged } from '../platform/patching/index.js';
import { checkNoTakeover, checkRoutable } from './destination-rules.js';
import {
  type EndpointRequest,
  missingResourceWarning,
  nextEndpoint,
  readPost,
  readPut,
  unreservedPath,
} from './endpoint-rules.js';
import { EndpointStore } from './endpoint.store.js';
import { endpointEtag, locationOf, showEndpoint, showExpanded } from './show-endpoint.js';

interface EndpointView {
  expand: boolean;
  audience: Audience;
}

export interface Saved extends Tagged<SavedEndpoint> {
  isNew: boolean;
}

type Destinations = Map<string, OpenDestination>;

@Injectable()
export class EndpointService {
  constructor(
    private readonly database: Database,
    private readonly store: EndpointStore,
    private readonly destinations: DestinationStore,
    private readonly targets: TargetCheck,
    private readonly options: GatewayOptions,
  ) {}

  async list(view: EndpointView): Promise<Record<string, Endpoint>> {
    const endpoints = await this.store.startingWith(this.database, '');
    const names = view.expand ? endpoints.map(({ resourcePath }) => resourcePath) : [];
    const urls = await this.destinations.urlsOf(this.database, names);
    return Object.fromEntries(
      endpoints.map((endpoint) => [
        endpoint.path,
        this.show(endpoint, urls.get(endpoint.resourcePath), view),
      ]),
    );
  }

  async get(spelledPath: string, view: EndpointView): Promise<Tagged<Endpoint>> {
    const endpoint = await this.load(this.database, spelledPath);
    const resource = await this.named(this.database, endpoint.resourcePath);
    return { value: this.show(endpoint, resource?.url, view), etag: endpointEtag(endpoint, resource) };
  }

  create(body: JsonObject): Promise<Saved> {
    return this.save(readPost(body));
  }

  put(spelledPath: string, body: JsonObject, ifMatch?: string): Promise<Saved> {
    return this.save(readPut(spelledPath, body), ifMatch);
  }

  async previewDeletion(spelledPath: string): Promise<DeletionPreview> {
    const { path } = await this.load(this.database, spelledPath);
    const own = await this.destinationGoingWith(this.database, path);
    return {
      destination: own?.name ?? null,
      pending: own ? await this.destinations.pendingCount(this.database, own.id) : 0,
      usedBy: [],
      takenOverBy: (await this.store.enclosingPrefix(this.database, path)) ?? null,
    };
  }

  remove(spelledPath: string, ifMatch?: string): Promise<void> {
    return changeConfiguration(this.database, async (change) => {
      const { path } = await this.load(change, spelledPath, ifMatch);
      const own = await this.destinationGoingWith(change, path);
      await this.store.remove(change, path);
      if (own) await this.destinations.remove(change, own.id, { withEndpoint: true });
    });
  }

  private async save(request: EndpointRequest, ifMatch?: string): Promise<Saved> {
    const { path, route } = request;
    if (route.target) await this.targets.refuseForbidden('target', route.target);

    return changeConfiguration(this.database, async (change) => {
      const current = await this.find(change, path, ifMatch);
      const endpoint = nextEndpoint(request, current);
      const { resourcePath, fanOut } = endpoint;

      const destinations = await this.destinations.named(change, [resourcePath, ...fanOut]);
      checkRoutable('resourcePath', destinations.get(resourcePath));
      for (const name of fanOut) checkRoutable('fanOut', destinations.get(name));

      if (route.target)
        destinations.set(
          resourcePath,
          await this.saveTarget(change, request, endpoint, current, destinations),
        );
      await this.store.save(change, endpoint, current);
      return {
        isNew: !current,
        value: { ...locationOf(endpoint), warning: this.warningFor(endpoint, destinations) },
        etag: endpointEtag((await this.store.find(change, path))!, destinations.get(resourcePath)),
      };
    });
  }

  private async saveTarget(
    change: ConfigurationChange,
    { route }: EndpointRequest,
    endpoint: EndpointValues,
    current: EndpointValues | undefined,
    destinations: Destinations,
  ): Promise<OpenDestination> {
    const name = endpoint.resourcePath;
    const destination = destinations.get(name);
    const url = unmaskUrl('target', route.target!, destination?.url ?? null);
    if (!trimSlashes(route.resourcePath ?? '')) {
      const usedBy = (await endpointsUsing(change, [name])).get(name) ?? [];
      checkNoTakeover('target', { current, destination, usedBy, url }, 'name a destination in resourcePath');
    }
    return this.store.saveTarget(change, endpoint, url, destination);
  }

  private warningFor(endpoint: EndpointValues, destinations: Destinations): string | undefined {
    const warnings = [endpoint.resourcePath, ...endpoint.fanOut].flatMap((name) => {
      const destination = destinations.get(name);
      if (!destination?.url) return [missingResourceWarning(name)];
      return [this.targets.warningFor(destination.url), untypedWarning(endpoint, destination)];
    });
    return [...new Set(warnings)].filter(Boolean).join(' ') || undefined;
  }

  /** The one that `target` made under the endpoint's own name, unless another endpoint uses it. */
  private async destinationGoingWith(sql: Sql, path: string): Promise<OpenDestination | undefined> {
    const own = await this.named(sql, path);
    if (!own?.madeByTarget) return undefined;
    const usedBy = (await endpointsUsing(sql, [path])).get(path) ?? [];
    return usedBy.every((user) => user === path) ? own : undefined;
  }

  private async find(sql: Sql, path: string, ifMatch?: string): Promise<EndpointRow | undefined> {
    const endpoint = await this.store.find(sql, path);
    if (ifMatch === undefined) return endpoint;
    const etag = endpoint && endpointEtag(endpoint, await this.named(sql, endpoint.resourcePath));
    checkIfMatch(ifMatch, etag, 'endpoint');
    return endpoint;
  }

  private async load(sql: Sql, spelledPath: string, ifMatch?: string): Promise<EndpointRow> {
    const endpoint = await this.find(sql, unreservedPath(spelledPath), ifMatch);
    if (!endpoint) throw new GatewayError('not_found', 'Unknown endpoint');
    return endpoint;
  }

  private async named(sql: Sql, name: string): Promise<OpenDestination | undefined> {
    return (await this.destinations.named(sql, [name])).get(name);
  }

  private show(
    endpoint: EndpointRow,
    target: string | null | undefined,
    { expand, audience }: EndpointView,
  ): Endpoint {
    const { publicUrl } = this.options;
    return expand
      ? showExpanded(endpoint, audience, { target, publicUrl })
      : showEndpoint(endpoint, audience);
  }
}
