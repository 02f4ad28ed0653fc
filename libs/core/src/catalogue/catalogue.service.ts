import { Injectable } from '@nestjs/common';
import {
  compileGlob,
  type EventTypeDefinition,
  type EventTypeDeletionPreview,
  eventTypeEntrySchema,
  eventTypeNameSchema,
  eventTypeValues,
  GatewayError,
  invalidField,
  type JsonObject,
  MAX_CATALOGUE_ENTRIES,
  type Page,
  type PageQuery,
  problemWith,
  stringifyExactJson,
  validate,
} from '@webhook-it/contracts';
import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import { Database, type Sql } from '../platform/database/index.js';
import { decodeCursor, mapPage, toPage } from '../platform/paging/index.js';
import { mergePatch } from '../platform/patching/index.js';
import {
  deleteEventTypes,
  eventTypeNames,
  saveEventTypes,
  type SelectedEventType,
  selectEventTypes,
  type StoredEventType,
} from './catalogue.store.js';

/** The types of event that are published, for subscribers to choose from. No event is checked against it. */
@Injectable()
export class Catalogue {
  constructor(private readonly database: Database) {}

  async list({ limit, cursor }: PageQuery): Promise<Page<EventTypeDefinition>> {
    const rows = await selectEventTypes(
      this.database,
      'WHERE position < $1 ORDER BY position DESC LIMIT $2',
      [decodeCursor(cursor, z.int()) ?? Number.MAX_SAFE_INTEGER, limit + 1],
    );
    return mapPage(
      toPage(rows, limit, ({ position }) => position),
      show,
    );
  }

  async get(name: string): Promise<EventTypeDefinition> {
    return show(await load(this.database, name));
  }

  /** A merge patch. With `replace`, or where there is none yet, a schema or an example is taken whole, nulls included. */
  async put(
    name: string,
    { name: given = name, replace = false, ...patch }: JsonObject,
  ): Promise<EventTypeDefinition> {
    const problem = given === name ? problemWith(eventTypeNameSchema, name) : 'must be the one in the path';
    if (problem) throw invalidField('name', problem);
    if (typeof replace !== 'boolean') throw invalidField('replace', 'must be true or false');

    return this.database.changeConfiguration(async (sql) => {
      const before = await find(sql, name);
      if (!before && (await eventTypeNames(sql)).length >= MAX_CATALOGUE_ENTRIES)
        throw new GatewayError('invalid', `The catalogue is full: it takes ${MAX_CATALOGUE_ENTRIES} types`);

      const {
        name: _name,
        position: _position,
        project = null,
        isAdopted = false,
        ...current
      } = before ?? {};
      const entry: JsonObject = { ...current, ...patch };
      for (const field of ['schema', 'example'] as const)
        if (!replace && field in patch && before?.[field])
          entry[field] = mergePatch(before[field], patch[field]);
      const values = eventTypeValues(validate(eventTypeEntrySchema, entry));
      const after = { name, ...values, project, isAdopted };
      await saveEventTypes(sql, [{ before, after }]);
      return show(after);
    });
  }

  async previewDeletion(name: string): Promise<EventTypeDeletionPreview> {
    await load(this.database, name);
    const [preview] = await this.database.rows<EventTypeDeletionPreview>(
      `SELECT count(*) AS "chosenBy" FROM destinations
       WHERE account IS NOT NULL AND deleted_at IS NULL AND $1 = ANY (event_types)`,
      [name],
    );
    return preview!;
  }

  /** Webhooks that have chosen the type go on getting it. */
  remove(name: string): Promise<void> {
    return this.database.changeConfiguration(async (sql) => deleteEventTypes(sql, [await load(sql, name)]));
  }

  /** A type's example, as JSON. */
  async exampleOf(type: string): Promise<Buffer> {
    const entry = await find(this.database, type);
    if (!entry) throw invalidField('type', `${type} is not in the catalogue; GET /event-types lists it`);
    if (entry.example === null) throw invalidField('type', `${type} has no example to send`);
    return Buffer.from(stringifyExactJson(entry.example));
  }

  /** Refuses types that add to `kept`, and together match no entry. An empty catalogue refuses none. */
  async checkSubscription(wanted: readonly string[], kept: readonly string[]): Promise<void> {
    const names = await eventTypeNames(this.database);
    if (names.length === 0 || wanted.some((glob) => names.some(compileGlob(glob)))) return;
    const index = wanted.findIndex((glob) => !kept.includes(glob));
    if (index === -1) return;
    const glob = wanted[index]!;
    throw invalidField(
      `eventTypes.${index}`,
      `${glob} matches no type in the catalogue; the nearest is ${closest(glob, names)}`,
    );
  }
}

async function find(sql: Sql, name: string): Promise<SelectedEventType | undefined> {
  return (await selectEventTypes(sql, 'WHERE name = $1', [name]))[0];
}

async function load(sql: Sql, name: string): Promise<StoredEventType> {
  const entry = await find(sql, name);
  if (!entry) throw new GatewayError('not_found', 'Unknown event type');
  return entry;
}

function show({ name, description, schema, example, deprecated }: StoredEventType): EventTypeDefinition {
  return { name, description, schema, example, deprecated };
}
