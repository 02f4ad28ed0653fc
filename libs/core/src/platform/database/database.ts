import type { EntityManager } from 'typeorm';

/** A hot statement: parsed and planned once per connection. */
export interface Prepared {
  name: string;
  text: string;
}

/** A `bytea` parameter in pieces. A hot statement whose other parameters are strings sends them without a copy. */
export class Gathered {
  constructor(readonly parts: readonly Buffer[]) {}

  /** What `pg` calls anywhere else. */
  toPostgres(): Buffer {
    return Buffer.concat(this.parts);
  }
}

/** COPY takes no parameters, and values in its text would make each call a new entry in `pg_stat_statements`. */
export const COPY_SETTING = 'webhook_it.copy_parameter';

export interface Sql {
  /** For plain reads and writes of entities. */
  readonly manager: EntityManager;
  /** A `bigint` comes back as a number. */
  rows<Row>(statement: string | Prepared, values?: readonly unknown[]): Promise<Row[]>;
}

/** `destination_due` carries destination ids, perhaps marked, `listener_due` listener ids, and `sender_answers` pieces of apps' answers. */
export type Channel = 'destination_due' | 'listener_due' | 'sender_answers';

export abstract class Database implements Sql {
  abstract readonly manager: EntityManager;
  abstract rows<Row>(statement: string | Prepared, values?: readonly unknown[]): Promise<Row[]>;
  /** Each field as its raw bytes, a null as none. For bodies. `select` finds the parameter in `COPY_SETTING`. */
  abstract binaryRows(select: string, parameter: string): Promise<Buffer[][]>;
  abstract transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result>;

  /** A notification can be lost, so whoever subscribes must also look for work by itself now and then. */
  abstract notify(channel: Channel, ids: readonly string[]): Promise<void>;
  abstract subscribe(channel: Channel, onIds: (ids: string[]) => void, onListening?: () => void): void;

  /**
   * Changes accounts, destinations, endpoints or listeners. One such transaction runs at a time,
   * so what `work` reads is still true when it writes.
   */
  abstract changeConfiguration<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result>;
}

/** The SQLSTATE of a statement that PostgreSQL refused, whether `pg` or TypeORM reported it. */
export function sqlStateOf(error: unknown): string | undefined {
  const { code, severity } = (error ?? {}) as { code?: string; severity?: string };
  return severity === undefined ? undefined : code;
}

/** PostgreSQL refuses NUL and half of a surrogate pair, and with them the whole batch that they are in. */
export const storableText = (text: string): string => text.replace(/[\0\p{Surrogate}]/gu, '\uFFFD');
