import { randomUUID } from 'node:crypto';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Configuration } from '../configuration/index.js';
import { byIndexes, Database } from '../platform/database/index.js';
import { Faults } from '../platform/logging/index.js';
import { PeriodicTask } from '../platform/timing/index.js';
import { AlertWriter } from './alert-writer.js';
import { changesBetween, decide } from './decide.js';
import type { Facts, Incident } from './incident.js';
import { outboxFactsOf } from './outbox-rules.js';
import { readFacts, type StoredFacts } from './read-facts.js';
import { countNewFailures } from './save-state.js';

const MIN_PAUSE_MS = 1000;
const MAX_PAUSE_MS = 10_000;
/** With thousands of destinations in trouble, a look takes longer, and so comes less often. */
const PAUSE_PER_READ_MS = 20;

/** Looks at the database once a second, and raises the alerts that are due. Any number of workers may do so. */
@Injectable()
export class AlertMonitor implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly task: PeriodicTask;
  private pauseMs = MIN_PAUSE_MS;
  private startedAtMs?: number;
  private known?: { revision: string; incidents: Incident[] };

  constructor(
    private readonly database: Database,
    private readonly configuration: Configuration,
    private readonly writer: AlertWriter,
    faults: Faults,
  ) {
    this.task = new PeriodicTask(faults, {
      name: 'raise alerts',
      pauseMs: () => this.pauseMs,
      run: () => this.review(),
    });
  }

  onApplicationBootstrap(): void {
    this.task.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.task.stop();
  }

  private async review(): Promise<void> {
    let stored = await this.read();
    if (stored.hasNewFailures) {
      const { nowMs } = stored;
      await byIndexes(this.database, (sql) => countNewFailures(sql, nowMs));
      stored = await this.read();
    }
    if (stored.configurationVersion !== this.configuration.version) await this.configuration.refresh();

    const state = { incidents: this.known!.incidents, paces: stored.paces };
    const decision = decide(state, this.factsFrom(stored), () => `inc_${randomUUID()}`);
    const changes = changesBetween(state, decision);
    if (changes) await this.writer.write(stored.revision, decision, changes, stored.nowMs);
  }

  private async read(): Promise<StoredFacts> {
    const expecting = [...this.configuration.endpoints.values()].filter((one) => one.expectEverySeconds);
    const startedAtMs = performance.now();
    const stored = await readFacts(
      this.database,
      this.known?.revision,
      expecting.map(({ path }) => path),
    );
    const restMs = (performance.now() - startedAtMs) * PAUSE_PER_READ_MS;
    this.pauseMs = Math.min(Math.max(restMs, MIN_PAUSE_MS), MAX_PAUSE_MS);
    if (stored.incidents) this.known = { revision: stored.revision, incidents: stored.incidents };
    return stored;
  }

  private factsFrom(stored: StoredFacts): Facts {
    const { destinationsById, endpoints } = this.configuration;
    const disabled = new Set<string>();
    for (const { id, policy } of destinationsById.values())
      if (!policy.enabled && policy.disabledReason !== null) disabled.add(id);

    const lastEventAt = new Map(stored.lastEventAt);
    const expecting = new Map<string, { everyMs: number; lastEventAtMs: number | null }>();
    for (const { path, expectEverySeconds: seconds } of endpoints.values()) {
      if (seconds === null) continue;
      // If its expectation is newer than the statement, nothing is known of its events yet.
      const everyMs = lastEventAt.has(path) ? seconds * 1000 : Infinity;
      expecting.set(path, { everyMs, lastEventAtMs: lastEventAt.get(path) ?? null });
    }
    return {
      nowMs: stored.nowMs,
      installedAtMs: stored.installedAtMs,
      workerStartedAtMs: (this.startedAtMs ??= stored.nowMs),
      destinationOf: (id) => destinationsById.get(id)?.policy,
      failing: new Map(stored.failing),
      waitingSince: new Map(stored.waitingSince),
      withFailures: new Set(stored.withFailures),
      lastRejectionAt: new Map(stored.lastRejectionAt.filter(([path]) => endpoints.has(path))),
      disabled,
      expecting,
      outboxes: outboxFactsOf(stored.outboxes),
    };
  }
}
