import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { type Channel, Database, type Prepared, type Sql } from '@webhook-it/core/platform/database';
import { SecretBox } from '@webhook-it/core/platform/encryption';
import { Faults } from '@webhook-it/core/platform/logging';
import pg from 'pg';
import { DataSource, type EntityManager } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { Settings } from '../settings/index.js';
import { BinaryCopy } from './binary-copy.js';
import { dropSilentConnections } from './connections.js';
import { FailoverWatch } from './failover-watch.js';
import { sendGatheredUncopied } from './gathered-bind.js';
import { declareKey } from './key-holders.js';
import { Subscription } from './subscription.js';

// Hot statements are all index lookups. Their plans are made once, often while the tables are still empty,
// and a scan that was cheapest then would be kept while the tables grow by thousands of rows a second.
const HOT_SESSION = `
  SET plan_cache_mode = force_generic_plan; SET jit = off; SET enable_seqscan = off; SET enable_bitmapscan = off;
  SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_sort = off; SET enable_memoize = off;
  SET statement_timeout = '7s'`;

/** A notification holds 8,000 bytes. */
const IDS_PER_NOTIFICATION = 200;
const NOTIFY: Prepared = { name: 'notify', text: 'SELECT pg_notify($1, $2)' };

/** Prepared statements have a pool to themselves, so that a slow admin query never makes an event wait. */
@Injectable()
export class PostgresDatabase extends Database implements OnApplicationShutdown {
  readonly manager: EntityManager;
  private readonly generalPool: pg.Pool;
  private readonly hotPool: pg.Pool;
  private readonly subscriptions: Subscription[] = [];

  constructor(
    private readonly source: DataSource,
    private readonly settings: Settings,
    private readonly faults: Faults,
    watch: FailoverWatch,
    private readonly box: SecretBox,
  ) {
    super();
    this.manager = source.manager;
    this.generalPool = (source.driver as PostgresDriver).master as pg.Pool;
    this.hotPool = new pg.Pool({
      ...watch.poolConfig(declareKey(box) + HOT_SESSION),
      max: 5,
      idleTimeoutMillis: 60_000,
    });
    dropSilentConnections(this.generalPool, 35_000);
    dropSilentConnections(this.hotPool, 8000);
    sendGatheredUncopied(this.hotPool);
  }

  rows<Row>(statement: string | Prepared, values?: readonly unknown[]): Promise<Row[]> {
    return query(typeof statement === 'string' ? this.generalPool : this.hotPool, statement, values);
  }

  async binaryRows(select: string, parameter: string): Promise<Buffer[][]> {
    const client = await this.hotPool.connect();
    try {
      return await client.query(new BinaryCopy(select, parameter)).copied;
    } finally {
      client.release();
    }
  }

  transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.source.transaction(async (manager) => {
      const client = (await manager.queryRunner!.connect()) as pg.PoolClient;
      return work({ manager, rows: (statement, values) => query(client, statement, values) });
    });
  }

  /** `wi rekey` switches keys under the same lock, so nothing is sealed here with a key that it has left behind. */
  changeConfiguration<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.transaction(async (sql) => {
      const [row] = await sql.rows<{ keyCheck: Buffer | null }>(
        'SELECT secret_key_check AS "keyCheck" FROM configuration FOR UPDATE',
      );
      this.box.follow(row!.keyCheck);
      return work(sql);
    });
  }

  async notify(channel: Channel, ids: readonly string[]): Promise<void> {
    for (let start = 0; start < ids.length; start += IDS_PER_NOTIFICATION) {
      await this.rows(NOTIFY, [channel, ids.slice(start, start + IDS_PER_NOTIFICATION).join()]);
    }
  }

  subscribe(channel: Channel, onIds: (ids: string[]) => void, onListening?: () => void): void {
    this.subscriptions.push(
      new Subscription(this.settings.databaseUrl, channel, onIds, this.faults, onListening),
    );
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all([
      this.hotPool.end(),
      ...this.subscriptions.map((subscription) => subscription.close()),
    ]);
  }
}

async function query<Row>(
  runner: pg.Pool | pg.PoolClient,
  statement: string | Prepared,
  values: readonly unknown[] = [],
): Promise<Row[]> {
  const config = typeof statement === 'string' ? { text: statement } : { ...statement };
  return (await runner.query(config, values as unknown[])).rows as Row[];
}
