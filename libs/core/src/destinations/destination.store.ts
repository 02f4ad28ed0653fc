import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  DESTINATION_FIELDS,
  type DestinationSearch,
  type DestinationValues,
  type Page,
  textSchema,
  withDefaults,
} from '@webhook-it/contracts';
import { z } from 'zod';
import { recordAudit } from '../audit/index.js';
import {
  columnOf,
  type ColumnValues,
  type ConfigurationChange,
  type DestinationRow,
  type DestinationSecrets,
  type DestinationStatus,
  insertRow,
  openSecrets,
  selectDestinations,
  STORED_DESTINATION,
  updateRow,
} from '../configuration/index.js';
import { allOf, Parameters, parseDestinationId, type Sql } from '../platform/database/index.js';
import { SecretBox } from '../platform/encryption/index.js';
import { decodeCursor, mapPage, toPage } from '../platform/paging/index.js';
import { changedFrom } from '../platform/patching/index.js';
import { ofPresentAccount } from '../store/index.js';
import { BulkDestinationStore } from './bulk-destination.store.js';
import { DestinationEffects } from './destination-effects.js';
import { destinationEntries } from './destination-entries.js';

/** A destination with its secrets decrypted. */
export interface OpenDestination extends DestinationRow, DestinationSecrets {}

/** New values. Null restores a field's default. */
export type FieldChanges = { [Name in keyof DestinationValues]?: DestinationValues[Name] | null };

// Microseconds, because a Date would round the time, and rows made in one millisecond would be skipped.
const CREATED_MICROS = '(extract(epoch FROM created_at) * 1000000)::bigint';
const positionSchema = z.tuple([z.int(), textSchema]);

/** Reads destinations, and writes them one at a time, each with its audit entry and its effects. */
@Injectable()
export class DestinationStore {
  constructor(
    private readonly box: SecretBox,
    private readonly bulk: BulkDestinationStore,
    private readonly effects: DestinationEffects,
  ) {}

  async find(sql: Sql, idOrName: string): Promise<OpenDestination | undefined> {
    const id = parseDestinationId(idOrName);
    const found = await this.where(sql, 'id = $1 OR name = $2', [id, idOrName]);
    return found.find((destination) => destination.id === id) ?? found[0];
  }

  async named(sql: Sql, names: readonly string[]): Promise<Map<string, OpenDestination>> {
    const found = await this.where(sql, 'name = ANY ($1)', [names]);
    return new Map(found.map((destination) => [destination.name, destination]));
  }

  /** Those with one of these names, or whose name starts with `start`, in order. Never a subscriber's webhook. */
  async among(sql: Sql, names: readonly string[], start: string | null): Promise<OpenDestination[]> {
    const found = await this.where(sql, 'NOT is_webhook AND (name = ANY ($1) OR starts_with(name, $2))', [
      names,
      start,
    ]);
    return found.sort((one, other) => (one.name < other.name ? -1 : 1));
  }

  ownedBy(sql: Sql, account: string): Promise<OpenDestination[]> {
    return this.where(sql, 'account = $1', [account]);
  }

  /** Oldest first. */
  async webhooksOf(sql: Sql, account: string): Promise<OpenDestination[]> {
    const rows = await selectDestinations(
      sql,
      `WHERE account = $1 AND is_webhook AND deleted_at IS NULL ORDER BY date_trunc('milliseconds', created_at), id`,
      [account],
    );
    return rows.map((row) => this.open(row));
  }

  /** Undefined unless the account that has the name today has deleted a webhook. */
  async lastDeletedWebhookOf(sql: Sql, account: string): Promise<OpenDestination | undefined> {
    const [row] = await selectDestinations(
      sql,
      `WHERE account = $1 AND is_webhook AND deleted_at IS NOT NULL AND ${ofPresentAccount('destinations')}
       ORDER BY deleted_at DESC LIMIT 1`,
      [account],
    );
    return row && this.open(row);
  }

  /** The URL of each of these destinations that exists. Reads far less than `named`, for long lists. */
  async urlsOf(sql: Sql, names: readonly string[]): Promise<Map<string, string>> {
    const rows = await sql.rows<{ name: string; url: Buffer }>(
      'SELECT name, sealed_url AS url FROM destinations WHERE name = ANY ($1) AND deleted_at IS NULL AND sealed_url IS NOT NULL',
      [names],
    );
    return new Map(rows.map(({ name, url }) => [name, this.box.open(url)]));
  }

  async page(sql: Sql, search: DestinationSearch): Promise<Page<OpenDestination>> {
    const { q, account, routable, limit, cursor } = search;
    const before = decodeCursor(cursor, positionSchema);
    const parameters = new Parameters();
    const conditions = allOf([
      'deleted_at IS NULL',
      q && `strpos(lower(name), lower(${parameters.add(q, 'text')})) > 0`,
      account && `account = ${parameters.add(account, 'text')}`,
      routable && 'account IS NULL AND alert_format IS NULL',
      before &&
        `(${CREATED_MICROS}, id::text) < (${parameters.add(before[0], 'bigint')}, ${parameters.add(before[1], 'text')})`,
    ]);
    const rows = await selectDestinations<DestinationRow & { micros: number }>(
      sql,
      `WHERE ${conditions} ORDER BY created_at DESC, id::text DESC LIMIT ${limit + 1}`,
      parameters.values,
      `, ${CREATED_MICROS} AS micros`,
    );
    return mapPage(
      toPage(rows, limit, (row) => [row.micros, row.id]),
      (row) => this.open(row),
    );
  }

  async pendingCount(sql: Sql, id: string): Promise<number> {
    const [row] = await sql.rows<{ count: number }>(
      `SELECT count(*) FROM deliveries WHERE destination_id = $1 AND status = 'pending'`,
      [id],
    );
    return row!.count;
  }

  async create(
    change: ConfigurationChange,
    fields: FieldChanges,
    status: Partial<DestinationStatus> = {},
  ): Promise<OpenDestination> {
    const id = randomUUID();
    const columns = STORED_DESTINATION.columnsFor(fields, Object.keys(DESTINATION_FIELDS), this.box);
    await insertRow(change, 'destinations', { id, ...columns, ...statusColumns(status) });
    const created = await this.reload(change, id);
    await recordAudit(change, destinationEntries(undefined, created));
    return created;
  }

  /** Writes only what differs. A secret that is replaced goes on signing for the overlap. */
  async update(
    change: ConfigurationChange,
    current: OpenDestination,
    fields: FieldChanges,
    status: Partial<DestinationStatus> = {},
  ): Promise<OpenDestination> {
    const next = withDefaults(DESTINATION_FIELDS, { ...current, ...fields });
    const changed = changedFrom(current, next);
    const subscriberHeaders = unchangedHeaders(current.subscriberHeaders, current.headers, next.headers);
    const columns = {
      ...STORED_DESTINATION.columnsFor(next, Object.keys(changed), this.box),
      ...statusColumns(
        changedFrom(current, { ...this.rotation(current, changed.secret), subscriberHeaders, ...status }),
      ),
    };
    if (fields.retrySchedule !== undefined) this.effects.ofRetrySchedules(change, [current]);
    if (Object.keys(columns).length === 0) return current;

    await updateRow(change, 'destinations', current.id, columns);
    const updated = await this.reload(change, current.id);
    await recordAudit(change, destinationEntries(current, updated));
    const hasMoved = updated.url !== null && updated.url !== current.url;
    const hasResumed = current.isSuspended && !updated.isSuspended;
    await this.effects.ofChanges(change, [{ id: updated.id, name: updated.name, hasMoved, hasResumed }]);
    return updated;
  }

  async remove(change: ConfigurationChange, id: string, { withEndpoint = false } = {}): Promise<void> {
    await this.bulk.removeAll(change, [{ destination: await this.reload(change, id), withEndpoint }]);
  }

  private rotation(current: OpenDestination, newSecret?: string | null): Partial<DestinationStatus> {
    if (newSecret === undefined) return {};
    return this.bulk.rotation(newSecret === null ? { sealedSecret: null } : current);
  }

  private async reload(sql: Sql, id: string): Promise<OpenDestination> {
    return (await this.where(sql, 'id = $1', [id]))[0]!;
  }

  private async where(sql: Sql, condition: string, values: unknown[]): Promise<OpenDestination[]> {
    const rows = await selectDestinations(sql, `WHERE deleted_at IS NULL AND (${condition})`, values);
    return rows.map((row) => this.open(row));
  }

  private open(row: DestinationRow): OpenDestination {
    return { ...row, ...openSecrets(row, this.box) };
  }
}

/** Those of these lower-case names whose headers have the same value in both. */
function unchangedHeaders(names: string[], ...both: OpenDestination['headers'][]): string[] {
  const [before, after] = both.map(
    (headers) => new Map(Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value])),
  );
  return names.filter((name) => before!.get(name) === after!.get(name));
}

function statusColumns(status: Partial<DestinationStatus>): ColumnValues {
  return Object.fromEntries(Object.entries(status).map(([name, value]) => [columnOf(name), value]));
}
