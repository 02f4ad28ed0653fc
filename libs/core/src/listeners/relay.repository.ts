import { Injectable } from '@nestjs/common';
import type { AttemptId, ReportedAttempt } from '@webhook-it/contracts';
import { Database } from '../platform/database/index.js';
import type { AwaitedDelivery } from '../replies/index.js';
import {
  type ClaimedDelivery,
  type SchedulePosition,
  SENDABLE_EVENT_COLUMNS,
  type SendableEventRow,
} from '../store/index.js';

interface Workload {
  /** Those that were handed over, and whose attempts have not been recorded yet. */
  claimed: ClaimedDelivery[];
  nextRetryInMs: number | null;
}

export interface AttemptedRow extends SendableEventRow, SchedulePosition {
  id: number;
  size: number;
}

@Injectable()
export class RelayRepository {
  constructor(private readonly database: Database) {}

  async workload(listenerId: string, handedOver: AttemptId[]): Promise<Workload> {
    const [workload] = await this.database.rows<Workload>(
      `SELECT
         (SELECT coalesce(json_agg(delivery), '[]')
          FROM json_to_recordset($2) AS attempt ("deliveryId" bigint, number integer), LATERAL (
            SELECT id, attempt_count AS "attemptCount", ordering_key AS "orderingKey" FROM deliveries
            WHERE id = "deliveryId" AND (destination_id = $1 AND attempt_count < number) IS TRUE OFFSET 0
          ) AS delivery
         ) AS claimed,
         (SELECT date_part('epoch', min(retry_at) - now()) * 1000 FROM deliveries
          WHERE destination_id = $1 AND status = 'pending' AND retry_at > now()) AS "nextRetryInMs"`,
      [listenerId, JSON.stringify(handedOver)],
    );
    return workload!;
  }

  /** By delivery, as each stood when its attempt started. Those that are not this listener's are left out. */
  async attempted(listenerId: string, attempts: ReportedAttempt[]): Promise<Map<number, AttemptedRow>> {
    const rows = await this.database.rows<AttemptedRow>(
      `SELECT delivery.id, greatest(attempt_count - early_releases, 0) AS "scheduledAttempts",
              greatest(date_part('epoch', scheduled_at - now()) * 1000 + ago_ms, 0) AS "earlyByMs",
              ${SENDABLE_EVENT_COLUMNS}, size
       FROM unnest($2::bigint[], $3::float8[]) AS attempt (id, ago_ms),
            LATERAL (SELECT * FROM deliveries WHERE id = attempt.id OFFSET 0) AS delivery,
            LATERAL (SELECT * FROM events WHERE id = delivery.event_id OFFSET 0) AS event
       WHERE destination_id = $1`,
      [listenerId, attempts.map(({ deliveryId }) => deliveryId), attempts.map(({ agoMs }) => agoMs)],
    );
    return new Map(rows.map((row) => [row.id, row]));
  }

  /** Undefined unless it is this listener's, and a sender waits for its first attempt. */
  async awaited(listenerId: string, deliveryId: number): Promise<AwaitedDelivery | undefined> {
    const [delivery] = await this.database.rows<AwaitedDelivery>(
      `SELECT id, event_id AS "eventId", wait_id AS "waitId" FROM deliveries
       WHERE id = $2 AND (destination_id = $1 AND attempt_count = 0 AND wait_id IS NOT NULL) IS TRUE`,
      [listenerId, deliveryId],
    );
    return delivery;
  }

  /** Whether one of these destinations has had the event, or is going to. */
  async reaches(eventId: string, destinationIds: string[]): Promise<boolean> {
    const rows = await this.database.rows(
      `SELECT FROM deliveries WHERE event_id = $1 AND destination_id = ANY ($2) AND status IN ('pending', 'delivered')`,
      [eventId, destinationIds],
    );
    return rows.length > 0;
  }
}
