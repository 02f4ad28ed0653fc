import { Injectable } from '@nestjs/common';
import { Database, type Sql } from '../platform/database/index.js';
import { SecretBox } from '../platform/encryption/index.js';
import { type DestinationRow, selectDestinations } from './destination-row.js';
import { type EndpointRow, selectEndpoints } from './endpoint-row.js';

export interface AccountRow {
  name: string;
  createdAt: Date;
}

interface ListenerRow {
  id: string;
  name: string;
  keyId: string;
  endpoints: string[];
}

interface ConfigurationVersion {
  version: number;
  keyCheck: Buffer | null;
  now: Date;
}

export interface ConfigurationChanges {
  /** Each may have been made again since, and is then among the rows too. A deleted destination keeps its row. */
  deletions: { kind: 'accounts' | 'endpoints'; name: string }[];
  accounts: AccountRow[];
  endpoints: EndpointRow[];
  destinations: DestinationRow[];
  /** All of them, changed or not. */
  listeners: ListenerRow[];
}

/** What some requests are routed by: the endpoints at these paths, and these accounts. */
export interface Routes {
  paths: readonly string[];
  accounts: readonly string[];
}

/** Decoding a page takes a few milliseconds, so requests are served in between. */
const ROWS_PER_PAGE = 100;

@Injectable()
export class ConfigurationRepository {
  constructor(
    private readonly database: Database,
    private readonly box: SecretBox,
  ) {}

  async version(): Promise<ConfigurationVersion> {
    const [current] = await this.database.rows<ConfigurationVersion>({
      name: 'configuration-version',
      text: 'SELECT version, secret_key_check AS "keyCheck", now() FROM configuration',
    });
    return current!;
  }

  /** Read in one snapshot, so that an endpoint is never seen without the destination that was saved with it. */
  changesAfter(version: number): Promise<ConfigurationChanges> {
    return this.inSnapshot(async (sql) => {
      const [changed] = await sql.rows<{ paths: string[]; ids: string[] }>(
        `SELECT to_json(ARRAY(SELECT path FROM endpoints WHERE revision > $1)) AS paths,
                to_json(ARRAY(SELECT id FROM destinations WHERE revision > $1 AND ($1 > 0 OR deleted_at IS NULL))) AS ids`,
        [version],
      );
      return {
        deletions: await sql.rows(
          'SELECT kind, name FROM configuration_deletions WHERE revision > $1 AND $1 > 0',
          [version],
        ),
        accounts: await selectAccounts(sql, 'revision > $1', version),
        endpoints: await inPages(changed!.paths, (paths) => this.endpointsAt(sql, paths)),
        destinations: await inPages(changed!.ids, (ids) =>
          selectDestinations(sql, 'WHERE id = ANY ($1)', [ids]),
        ),
        listeners: await selectListeners(sql),
      };
    });
  }

  /** All that routes these paths and accounts. Undefined if the configuration is no longer at `version`. */
  routesAt(version: number, { paths, accounts }: Routes): Promise<ConfigurationChanges | undefined> {
    return this.inSnapshot(async (sql) => {
      if ((await sql.rows('SELECT FROM configuration WHERE version = $1', [version])).length === 0)
        return undefined;
      const endpoints = await this.endpointsAt(sql, paths);
      return {
        // What is not found has been deleted.
        deletions: [
          ...paths.map((name) => ({ kind: 'endpoints' as const, name })),
          ...accounts.map((name) => ({ kind: 'accounts' as const, name })),
        ],
        accounts: accounts.length > 0 ? await selectAccounts(sql, 'name = ANY ($1)', accounts) : [],
        endpoints,
        destinations: await selectDestinations(
          sql,
          'WHERE deleted_at IS NULL AND (name = ANY ($1) OR account = ANY ($2))',
          [endpoints.flatMap(({ resourcePath, fanOut }) => [resourcePath, ...fanOut]), accounts],
        ),
        listeners: await selectListeners(sql),
      };
    });
  }

  private endpointsAt(sql: Sql, paths: readonly string[]): Promise<EndpointRow[]> {
    return selectEndpoints(sql, this.box, 'WHERE path = ANY ($1)', [paths]);
  }

  private inSnapshot<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.database.transaction(async (sql) => {
      await sql.rows('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY');
      return work(sql);
    });
  }
}

const selectAccounts = (sql: Sql, condition: string, value: unknown): Promise<AccountRow[]> =>
  sql.rows(`SELECT name, created_at AS "createdAt" FROM accounts WHERE ${condition}`, [value]);

const selectListeners = (sql: Sql): Promise<ListenerRow[]> =>
  sql.rows('SELECT id, name, key_id AS "keyId", endpoints FROM listeners');

async function inPages<Row>(keys: string[], read: (keys: string[]) => Promise<Row[]>): Promise<Row[]> {
  const rows: Row[] = [];
  for (let start = 0; start < keys.length; start += ROWS_PER_PAGE)
    rows.push(...(await read(keys.slice(start, start + ROWS_PER_PAGE))));
  return rows;
}
