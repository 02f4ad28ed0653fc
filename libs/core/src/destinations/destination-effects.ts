import { Injectable } from '@nestjs/common';
import type { ConfigurationChange } from '../configuration/index.js';
import { endFailureSpells, endRetryAfter } from '../health/index.js';
import { Database } from '../platform/database/index.js';
import { applyRetrySchedule, DeliveryNotifier, endDeliveriesOfDeleted, makeDue } from '../store/index.js';

interface Named {
  id: string;
  name: string;
}

interface ChangedDestination extends Named {
  hasMoved: boolean;
  hasResumed: boolean;
}

/** What changing destinations means for the deliveries that wait. Those that are owed nothing cost one lookup each. */
@Injectable()
export class DestinationEffects {
  constructor(
    private readonly database: Database,
    private readonly notifier: DeliveryNotifier,
  ) {}

  /** It sends nothing early: the replay that often follows would double it. */
  async ofChanges(change: ConfigurationChange, changed: readonly ChangedDestination[]): Promise<void> {
    if (changed.length === 0) return;
    const idsWhere = (test: (each: ChangedDestination) => boolean): string[] =>
      changed.filter(test).map(({ id }) => id);
    const [restarted, moved] = [
      idsWhere((each) => each.hasMoved || each.hasResumed),
      idsWhere((each) => each.hasMoved),
    ];
    if (restarted.length > 0) await endFailureSpells(change, restarted);
    if (moved.length > 0) await endRetryAfter(change, moved);

    change.afterCommit(async () => {
      for (const { id, name, hasMoved } of await this.withWork(changed)) {
        if (hasMoved) await makeDue(this.database, { recipientId: id }, 'moved');
        this.notifier.notify([{ id, name, forListener: false }]);
      }
    });
  }

  ofRetrySchedules(change: ConfigurationChange, destinations: readonly Named[]): void {
    change.afterCommit(async () => {
      for (const { id, name } of await this.withWork(destinations)) {
        const { recipientIds } = await applyRetrySchedule(this.database, id);
        this.notifier.notify(recipientIds.map((each) => ({ id: each, name, forListener: each !== id })));
      }
    });
  }

  /** If this process dies first, a worker's sweep does the same. */
  ofDeletions(change: ConfigurationChange, destinations: readonly Named[]): void {
    change.afterCommit(async () => {
      for (const { id } of await this.withWork(destinations)) await endDeliveriesOfDeleted(this.database, id);
    });
  }

  /** Those with a pending delivery, or with a listener that follows their policy. */
  private async withWork<Each extends Named>(destinations: readonly Each[]): Promise<readonly Each[]> {
    if (destinations.length <= 1) return destinations;
    const rows = await this.database.rows<{ id: string }>(
      `SELECT given.id FROM unnest($1::uuid[], $2::text[]) AS given (id, name)
       WHERE (SELECT true FROM deliveries WHERE destination_id = given.id AND status = 'pending' LIMIT 1)
          OR name IN (SELECT resource_path FROM endpoints WHERE path IN (SELECT unnest(endpoints) FROM listeners))`,
      [destinations.map(({ id }) => id), destinations.map(({ name }) => name)],
    );
    const ids = new Set(rows.map(({ id }) => id));
    return destinations.filter(({ id }) => ids.has(id));
  }
}
