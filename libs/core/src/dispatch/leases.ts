import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Faults } from '../platform/logging/index.js';
import { Batcher } from '../platform/timing/index.js';
import { DestinationStateRepository } from './destination-state.repository.js';
import type { InheritedState, SavedState } from './scheduler/index.js';

const SAVING = 'renew leases';

/** The sole right to send to a destination, and with it the right to say how that destination is doing. */
export interface Lease {
  destinationId: string;
  token: string;
  askedAtMs: number;
  inherited: InheritedState;
}

type SaveOutcome = { delaysEnded: number } | 'lost' | 'failed';

interface Save {
  lease: Lease;
  snapshot: () => SavedState;
  release: boolean;
}

/** Takes, renews and releases all of a worker's leases, in batches. */
@Injectable()
export class Leases {
  private readonly acquirer = new Batcher<string, Lease | undefined>({ run: (ids) => this.acquireAll(ids) });
  private readonly saver = new Batcher<Save, SaveOutcome>({ run: (saves) => this.saveAll(saves) });

  constructor(
    private readonly states: DestinationStateRepository,
    private readonly faults: Faults,
  ) {}

  /** Undefined when another worker has it. */
  acquire(destinationId: string): Promise<Lease | undefined> {
    return this.acquirer.submit(destinationId);
  }

  /** `snapshot` is called just before the statement leaves. A failure has been reported. */
  renew(lease: Lease, snapshot: () => SavedState): Promise<SaveOutcome> {
    return this.saver.submit({ lease, snapshot, release: false });
  }

  /** If this fails, which is reported, the lease runs out by itself. */
  async release(lease: Lease, snapshot: () => SavedState): Promise<void> {
    await this.saver.submit({ lease, snapshot, release: true });
  }

  private async acquireAll(ids: string[]): Promise<(Lease | undefined)[]> {
    const token = randomUUID();
    const askedAtMs = performance.now();
    const acquired = await this.states.acquire(ids, token);
    return ids.map((destinationId) => {
      const inherited = acquired.get(destinationId);
      return inherited && { destinationId, token, askedAtMs, inherited };
    });
  }

  private async saveAll(saves: Save[]): Promise<SaveOutcome[]> {
    // A release follows any renewal of the same lease, and takes its place.
    const latest = new Map(saves.map((save) => [save.lease, save]));
    const rows = [...latest.values()].map(({ lease: { destinationId: id, token }, snapshot, release }) => ({
      ...snapshot(),
      id,
      token,
      release,
    }));
    try {
      const saved = await this.states.save(rows);
      this.faults.clear(SAVING);
      return saves.map(({ lease }) => saved.get(lease.destinationId) ?? 'lost');
    } catch (error) {
      this.faults.report(SAVING, error, { isBlocking: true });
      return saves.map(() => 'failed');
    }
  }
}
