import { Injectable } from '@nestjs/common';
import type { WebhookDeliveryQuery } from '@webhook-it/contracts';
import { GATEWAY, recordAudit } from '../audit/index.js';
import { destinationObject } from '../destinations/index.js';
import { allOf, byIndexes, Database, Parameters } from '../platform/database/index.js';
import {
  type Criteria,
  DELIVERY_COLUMNS,
  type DeliveryRow,
  eventMatches,
  inRange,
  IS_UNDELIVERED,
} from '../history/index.js';
import { TEST_EVENT_TYPE } from '../sending/index.js';

export interface WebhookDeliveryRow extends DeliveryRow {
  eventId: string;
  type: string;
  /** For a test: the type whose example it sent. */
  exampleType: string | null;
  createdAt: Date;
  deliveredSince: boolean;
}

interface SentAttempt {
  isTransformed: boolean;
  /** Only what a transformation made. */
  sealedBody: Buffer | null;
}

/** A webhook at one URL. Sealing never gives the same bytes twice, so they tell each setting of a URL from the next. */
interface WebhookAtUrl {
  id: string;
  sealedUrl: Buffer | null;
}

/** Of each webhook, only this many of the oldest deliveries are looked at, so a deep backlog costs nothing. */
const EXPIRY_ROWS = 50;

@Injectable()
export class WebhookRepository {
  constructor(private readonly database: Database) {}

  /** Changes nothing if the URL has changed since, or has passed another challenge. */
  recordChallenge({ id, sealedUrl }: WebhookAtUrl, error: string | undefined): Promise<void> {
    return this.database.transaction(async (sql) => {
      const [changed] = await sql.rows<{ name: string }>(
        `UPDATE destinations SET verification_error = $3, verified_at = CASE WHEN $3::text IS NULL THEN now() END
         WHERE id = $1 AND sealed_url = $2 AND verified_at IS NULL
           AND ($3::text IS NULL OR verification_error IS DISTINCT FROM $3) RETURNING name`,
        [id, sealedUrl, error],
      );
      if (!changed) return;
      const after = { verified: error === undefined, verificationError: error };
      await recordAudit(sql, { action: 'verify', object: destinationObject(changed.name), after });
    });
  }

  /** Says whether it did: a URL's answers say nothing about the URL that has replaced it. */
  disable({ id, sealedUrl }: WebhookAtUrl, reason: string): Promise<boolean> {
    return this.database.transaction(async (sql) => {
      const [disabled] = await sql.rows<{ name: string }>(
        `UPDATE destinations SET enabled = false, disabled_reason = $3
         WHERE id = $1 AND sealed_url = $2 AND enabled RETURNING name`,
        [id, sealedUrl, reason],
      );
      if (!disabled) return false;
      const change = { before: { enabled: true }, after: { enabled: false, disabledReason: reason } };
      await recordAudit(
        sql,
        { action: 'disable', object: destinationObject(disabled.name), ...change },
        GATEWAY,
      );
      return true;
    });
  }

  /** The ids of some deliveries that have waited for an unverified or disabled webhook longer than retries would have lasted. */
  async overdueDeliveries(): Promise<number[]> {
    const oldest = (retry: string): string =>
      `(SELECT id, created_at FROM deliveries WHERE destination_id = webhook.id AND status = 'pending'
          AND retry_at IS ${retry} ORDER BY retry_at, id LIMIT ${EXPIRY_ROWS})`;
    const overdue = await this.database.rows<{ id: number }>(
      `SELECT waiting.id FROM destinations AS webhook, LATERAL (${oldest('NULL')} UNION ALL ${oldest('NOT NULL')}) AS waiting
       WHERE is_webhook AND deleted_at IS NULL AND (NOT enabled OR verified_at IS NULL)
         AND waiting.created_at < now() - (SELECT coalesce(sum(delay), 0) FROM unnest(retry_schedule) AS delay) * interval '1 second'`,
    );
    return overdue.map(({ id }) => id);
  }

  /** The latest attempt that sent something, or else one that its transformation failed or dropped. */
  async lastSent(deliveryId: number): Promise<SentAttempt | undefined> {
    const [attempt] = await this.database.rows<SentAttempt>(
      `SELECT is_transformed AS "isTransformed", sealed_body AS "sealedBody" FROM attempts WHERE delivery_id = $1
       ORDER BY is_transformed AND sealed_body IS NULL, number DESC LIMIT 1`,
      [deliveryId],
    );
    return attempt;
  }

  async runningReplays(id: string): Promise<number> {
    const [row] = await this.database.rows<{ count: number }>(
      `SELECT count(*) FROM replays WHERE webhook_id = $1 AND status = 'running'`,
      [id],
    );
    return row!.count;
  }

  /** By event, newest first; a replay stands above the delivery that it repeats. */
  deliveries(
    id: string,
    { range, type, status }: Pick<Criteria, 'range' | 'type'> & Pick<WebhookDeliveryQuery, 'status'>,
    count: number,
    before?: [eventId: string, id: number],
  ): Promise<WebhookDeliveryRow[]> {
    const parameters = new Parameters();
    const lastEventId = before && parameters.add(before[0], 'uuid');
    const conditions = allOf([
      `destination_id = ${parameters.add(id, 'uuid')}`,
      inRange('event_id', range, parameters),
      before &&
        `event_id <= ${lastEventId} AND (event_id, id) < (${lastEventId}, ${parameters.add(before[1], 'bigint')})`,
      status === 'undelivered'
        ? IS_UNDELIVERED
        : status && `status = ${parameters.add(status, 'delivery_status')}`,
      type && `(SELECT ${eventMatches({ type }, parameters)} FROM events AS event WHERE event.id = event_id)`,
    ]);
    return byIndexes(this.database, (sql) =>
      sql.rows(
        `SELECT ${DELIVERY_COLUMNS}, event_id AS "eventId", created_at AS "createdAt",
              (SELECT type FROM events WHERE events.id = event_id),
              (SELECT other_types[1] FROM events WHERE events.id = event_id AND type = '${TEST_EVENT_TYPE}') AS "exampleType",
              delivery.status = 'failed' AND EXISTS (
                SELECT FROM deliveries AS later
                WHERE later.destination_id = delivery.destination_id AND later.event_id = delivery.event_id
                  AND later.id > delivery.id AND later.status = 'delivered'
              ) AS "deliveredSince"
       FROM (SELECT * FROM deliveries WHERE ${conditions} ORDER BY event_id DESC, id DESC LIMIT ${count}) AS delivery
       ORDER BY event_id DESC, id DESC`,
        parameters.values,
      ),
    );
  }
}
