import { Injectable } from '@nestjs/common';
import { Database } from '@webhook-it/core/database';

export interface BacklogShare {
  state: 'waiting' | 'retrying' | 'held';
  deliveries: number;
  oldestAgeSeconds: number;
}

export interface FailingDestinations {
  team: number;
  subscriber: number;
}

@Injectable()
export class BacklogRepository {
  constructor(private readonly database: Database) {}

  /** Counts in the index of pending deliveries, then reads at most two rows per destination. Listeners are left out. */
  byState(): Promise<BacklogShare[]> {
    return this.database.rows<BacklogShare>(`
      SELECT CASE WHEN destinations.held THEN 'held' WHEN retrying THEN 'retrying' ELSE 'waiting' END AS state,
        sum(pending.deliveries)::bigint AS deliveries,
        extract(epoch FROM now() - min((SELECT created_at FROM deliveries WHERE id = oldest_id)))::float8
          AS "oldestAgeSeconds"
      FROM (
        SELECT destination_id, retry_at IS NOT NULL AS retrying, count(*) AS deliveries, min(id) AS oldest_id
        FROM deliveries WHERE status = 'pending' GROUP BY 1, 2
      ) pending
      JOIN destinations ON destinations.id = destination_id
      GROUP BY 1`);
  }

  /** Those that are still tried: a paused or disabled destination has been dealt with. */
  async failingDestinations(): Promise<FailingDestinations> {
    const [counts] = await this.database.rows<FailingDestinations>(`
      SELECT count(*) FILTER (WHERE NOT is_webhook) AS team, count(*) FILTER (WHERE is_webhook) AS subscriber
      FROM destination_states JOIN destinations ON id = destination_id
      WHERE failing_since IS NOT NULL AND NOT held`);
    return counts!;
  }
}
