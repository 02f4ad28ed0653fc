import { Injectable } from '@nestjs/common';
import { within } from '@webhook-it/core/timing';
import { Gauge } from 'prom-client';
import { BacklogRepository } from './backlog.repository.js';

const STATES = ['waiting', 'retrying', 'held'] as const;
const READ_TIMEOUT_MS = 5000;

/** The whole gateway's backlog, read at each scrape. No label names a destination, so there are eight series at any size. */
@Injectable()
export class BacklogMetrics {
  private reading?: Promise<void>;
  private readonly deliveries = this.gauge(
    'wi_backlog_deliveries',
    'state',
    'Pending deliveries: waiting for a first attempt, retrying, or held for a paused or unverified destination.',
  );
  private readonly oldestAge = this.gauge(
    'wi_backlog_oldest_age_seconds',
    'state',
    'The age of the oldest pending delivery.',
  );
  private readonly failing = this.gauge(
    'wi_destinations_failing',
    'owner',
    'Destinations whose latest attempt failed.',
  );

  constructor(private readonly backlog: BacklogRepository) {}

  private gauge(name: string, label: string, help: string): Gauge {
    const collect = async (): Promise<void> => {
      this.reading ??= this.read().finally(() => (this.reading = undefined));
      // Without the database the series are absent, and the rest of the scrape says why.
      await within(READ_TIMEOUT_MS, this.reading).catch(() => gauge.reset());
    };
    const gauge: Gauge = new Gauge({ name, help, labelNames: [label], collect });
    return gauge;
  }

  private async read(): Promise<void> {
    const [shares, failing] = await Promise.all([this.backlog.byState(), this.backlog.failingDestinations()]);
    for (const state of STATES) {
      const share = shares.find((candidate) => candidate.state === state);
      this.deliveries.set({ state }, share?.deliveries ?? 0);
      this.oldestAge.set({ state }, share?.oldestAgeSeconds ?? 0);
    }
    this.failing.set({ owner: 'team' }, failing.team);
    this.failing.set({ owner: 'subscriber' }, failing.subscriber);
  }
}
