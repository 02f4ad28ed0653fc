import { Injectable } from '@nestjs/common';
import {
  type Accepted,
  type Audience,
  type DeletionPreview,
  type Destination,
  type DestinationChanges,
  type DestinationSearch,
  GatewayError,
  invalidField,
  type JsonObject,
  type Page,
  type Secret,
} from '@webhook-it/contracts';
import { recordAudit } from '../audit/index.js';
import { changeConfiguration, Configuration } from '../configuration/index.js';
import { healthOf } from '../health/index.js';
import { TestEvents } from '../ingest/index.js';
import { Database, type Sql } from '../platform/database/index.js';
import { checkIfMatch, type Tagged } from '../platform/patching/index.js';
import { generateSecret } from '../sending/index.js';
import { checkTransform } from './checks.js';
import { destinationObject } from './destination-entries.js';
import { DestinationStore, type OpenDestination } from './destination.store.js';
import { endpointsUsing, endpointsWithOnly, renameInEndpoints } from './endpoint-references.js';
import { readChanges, readNewDestination } from './read-changes.js';
import { destinationEtag, showDestination } from './show-destination.js';
import { TargetCheck } from './target-check.js';
import { untypedWarning } from './untyped-warning.js';

const MAX_LISTED_ENDPOINTS = 100;
/** Under a new name it is no longer the one that its endpoint or its project made. */
const RENAMED = { madeByTarget: false, project: null, isAdopted: false };

@Injectable()
export class DestinationService {
  constructor(
    private readonly database: Database,
    private readonly store: DestinationStore,
    private readonly targets: TargetCheck,
    private readonly configuration: Configuration,
    private readonly testEvents: TestEvents,
  ) {}

  async list(query: DestinationSearch, audience: Audience): Promise<Page<Destination>> {
    const { data, nextCursor } = await this.store.page(this.database, query);
    return { data: await this.show(data, audience), nextCursor };
  }

  async get(idOrName: string, audience: Audience): Promise<Tagged<Destination>> {
    const destination = await this.load(this.database, idOrName);
    const [value] = await this.show([destination], audience);
    return { value: value!, etag: destinationEtag(destination) };
  }

  async create(body: JsonObject): Promise<Tagged<Destination>> {
    const fields = readNewDestination(body);
    const { name, url, account = null } = fields;
    const secret = fields.secret ?? generateSecret();
    await this.targets.refuseForbidden('url', url);
    await checkTransform(fields);

    const created = await changeConfiguration(this.database, async (change) => {
      if (
        account !== null &&
        (await change.rows('SELECT FROM accounts WHERE name = $1', [account])).length === 0
      )
        throw invalidField('account', `'${account}' does not exist; create it with POST /accounts`);
      await this.checkNameIsFree(change, name, fields);
      return this.store.create(change, { ...fields, secret });
    });
    return this.showSaved(created, secret);
  }

  async update(idOrName: string, patch: JsonObject, ifMatch?: string): Promise<Tagged<Destination>> {
    // Once ahead of the lock, so that a slow name server holds up nobody else.
    const { url, transform } = readChanges(await this.load(this.database, idOrName, ifMatch), patch);
    if (url) await this.targets.refuseForbidden('url', url);
    await checkTransform({ transform });
    const generatedSecret = patch.secret === null ? generateSecret() : undefined;

    const updated = await changeConfiguration(this.database, async (change) => {
      const current = await this.load(change, idOrName, ifMatch);
      const changes = { ...readChanges(current, patch), ...(generatedSecret && { secret: generatedSecret }) };
      const newName = changes.name === current.name ? undefined : changes.name;
      if (newName) {
        await this.checkNameIsFree(change, newName, current);
        await renameInEndpoints(change, current.name, newName);
      }
      return this.store.update(change, current, changes, newName ? RENAMED : {});
    });
    return this.showSaved(updated, generatedSecret);
  }

  async previewDeletion(idOrName: string): Promise<DeletionPreview> {
    const { id, name } = await this.load(this.database, idOrName);
    const users = (await endpointsUsing(this.database, [name])).get(name) ?? [];
    const usedBy = users.slice(0, MAX_LISTED_ENDPOINTS);
    return {
      destination: name,
      pending: await this.store.pendingCount(this.database, id),
      usedBy,
      leftWithNone: await endpointsWithOnly(this.database, name, usedBy),
      takenOverBy: null,
    };
  }

  remove(idOrName: string, ifMatch?: string): Promise<void> {
    return changeConfiguration(this.database, async (change) => {
      await this.store.remove(change, (await this.load(change, idOrName, ifMatch)).id);
    });
  }

  async secret(idOrName: string): Promise<Secret> {
    const { name, secret } = await this.load(this.database, idOrName);
    if (secret === null) throw new GatewayError('not_found', 'This webhook has no secret');
    await recordAudit(this.database, { action: 'reveal-secret', object: destinationObject(name) });
    return { secret };
  }

  async rotateSecret(idOrName: string, secret = generateSecret()): Promise<Secret> {
    await changeConfiguration(this.database, async (change) =>
      this.store.update(change, await this.load(change, idOrName), { secret }),
    );
    return { secret };
  }

  async test(idOrName: string): Promise<Accepted> {
    const destination = await this.load(this.database, idOrName);
    const neverDialled = this.listenerWarning(destination);
    if (neverDialled) throw new GatewayError('invalid', neverDialled);
    return this.testEvents.send(destination.id);
  }

  private async load(sql: Sql, idOrName: string, ifMatch?: string): Promise<OpenDestination> {
    const destination = await this.store.find(sql, idOrName);
    checkIfMatch(ifMatch, destination && destinationEtag(destination), 'destination');
    if (!destination) throw new GatewayError('not_found', 'Unknown destination');
    return destination;
  }

  private async checkNameIsFree(
    sql: Sql,
    name: string,
    { account, alerts }: Pick<DestinationChanges, 'account' | 'alerts'>,
  ): Promise<void> {
    if (await this.store.find(sql, name))
      throw invalidField('name', `there is already a destination named ${name}`);
    if (!account && !alerts) return;

    const [endpoint] = (await endpointsUsing(sql, [name])).get(name) ?? [];
    if (!endpoint) return;
    const rule = alerts
      ? 'an alert channel takes alerts only'
      : "an account's destination takes published events only";
    throw invalidField(
      alerts ? 'alerts' : 'account',
      `the endpoint ${endpoint} routes to ${name}, and ${rule}`,
    );
  }

  private async show(destinations: OpenDestination[], audience: Audience): Promise<Destination[]> {
    const health = await healthOf(
      this.database,
      destinations.map(({ id }) => id),
    );
    return destinations.map((destination) =>
      showDestination(destination, audience, {
        health: health.get(destination.id)!,
        waitingForListener: this.listenerWarning(destination) !== undefined,
      }),
    );
  }

  private async showSaved(
    destination: OpenDestination,
    secret: string | undefined,
  ): Promise<Tagged<Destination>> {
    const [shown] = await this.show([destination], 'admin');
    const warnings = [this.listenerWarning(destination), await this.typesWarning(destination)];
    const warning = warnings.filter(Boolean).join(' ') || undefined;
    return { value: { ...shown!, secret, warning }, etag: destinationEtag(destination) };
  }

  private listenerWarning({ url, isWebhook }: OpenDestination): string | undefined {
    return url === null || isWebhook ? undefined : this.targets.warningFor(url);
  }

  private async typesWarning(destination: OpenDestination): Promise<string | undefined> {
    if (!destination.eventTypes || destination.account !== null) return undefined;
    const paths = (await endpointsUsing(this.database, [destination.name])).get(destination.name) ?? [];
    await this.configuration.refresh();
    const endpoints = paths.flatMap((path) => this.configuration.endpoints.get(path) ?? []);
    return endpoints.map((endpoint) => untypedWarning(endpoint, destination)).find(Boolean);
  }
}
