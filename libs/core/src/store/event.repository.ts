import { Injectable } from '@nestjs/common';
import {
  Columns,
  Database,
  type Prepared,
  receivedAtMsOf,
  type Sql,
  storableText,
} from '../platform/database/index.js';
import { SecretBox } from '../platform/encryption/index.js';
import { firstStatusAndCause } from './causes.js';
import { CLOSED_MS } from './closed-history.js';
import { KEY_LIFETIME_MS, TAKE_EXPIRED_KEY } from './event-keys.js';
import type { NewDelivery, NewEvent } from './new-event.js';
import {
  CONTENT_COLUMNS,
  CONTENT_VALUES,
  EventPacker,
  PACKED_COLUMNS,
  type PackedEvent,
} from './packed-events.js';

export interface EventWrite {
  event: NewEvent;
  /** Stored only if the configuration is still at this version. */
  routedAtVersion?: number;
  /** Stored only if no export has closed history past its id. For an id drawn before `beginWritingEvents`. */
  mayBeLate?: boolean;
}

export type WriteResult =
  | { kind: 'stored' }
  | { kind: 'stale'; closedMs: number }
  | { kind: 'repeat'; firstId: string; firstFingerprint: string | null };

const EVENTS = new Columns<EventWrite & PackedEvent<NewEvent>>({
  ...PACKED_COLUMNS,
  version: ['bigint', (write) => write.routedAtVersion],
  is_in_time: ['boolean', (write) => !write.mayBeLate || null],
  unrouted: ['boolean', ({ event }) => event.deliveries.every(({ recipient }) => recipient.forListener)],
  unrouted_reason: ['text', ({ event }) => event.unroutedReason],
  repeat_of: ['uuid', ({ event }) => event.repeatOf],
  verified_by: ['text', ({ event }) => event.verifiedBy],
  rejection: ['text', ({ event }) => event.rejection && storableText(event.rejection)],
  key: ['uuid', ({ event }) => event.key],
  fingerprint: ['text', ({ event }) => event.fingerprint],
});

const DELIVERIES = new Columns<{ eventId: string; delivery: NewDelivery }>({
  event_id: ['uuid', ({ eventId }) => eventId],
  destination_id: ['uuid', ({ delivery }) => delivery.recipient.id],
  for_listener: ['boolean', ({ delivery }) => delivery.recipient.forListener],
  ordering_key: ['text', ({ delivery }) => delivery.orderingKey],
  wait_id: ['uuid', ({ delivery }) => delivery.waitId],
  failure: ['text', ({ delivery }) => delivery.failure && storableText(delivery.failure)],
  missing: ['text', ({ delivery }) => (delivery.isMissing ? delivery.recipient.name : null)],
});

const INCOMING = `
  SELECT * FROM ${EVENTS.as('event', 2)}
  WHERE (version IS NULL OR version = (SELECT version FROM configuration))
    AND (is_in_time OR ms >= (SELECT ms FROM closed))`;

const TAKE_KEYS = `
  incoming AS (${INCOMING}), keys AS (
    -- In key order, so that two writers cannot deadlock.
    INSERT INTO event_keys AS taken (key, event_id, fingerprint, expires_at)
    SELECT DISTINCT ON (key) key, id, fingerprint, now() + interval '${KEY_LIFETIME_MS} milliseconds'
    FROM incoming WHERE key IS NOT NULL ORDER BY key, id
    ${TAKE_EXPIRED_KEY}
    RETURNING key, event_id, fingerprint
  ), fresh AS (
    SELECT * FROM incoming WHERE key IS NULL OR id IN (SELECT event_id FROM keys)
  )`;

const REPEATS = `(
  SELECT json_object_agg(incoming.id, json_build_array(keys.event_id, keys.fingerprint))
  FROM incoming JOIN keys USING (key) WHERE incoming.id NOT IN (SELECT id FROM fresh))`;

const insertEvents = (hasKeys: boolean): Prepared => ({
  name: hasKeys ? 'insert-events-with-keys' : 'insert-events',
  text: `
    WITH closed AS MATERIALIZED (SELECT ${CLOSED_MS} AS ms), ${hasKeys ? TAKE_KEYS : `fresh AS (${INCOMING})`},
    stored AS (
      INSERT INTO events (${CONTENT_COLUMNS}, unrouted, unrouted_reason, repeat_of, verified_by, rejection)
      SELECT ${CONTENT_VALUES}, unrouted, unrouted_reason, repeat_of, verified_by, rejection
      FROM fresh
    ), owed AS (
      INSERT INTO deliveries (event_id, destination_id, for_listener, ordering_key, wait_id, reason, missing_destination, status, cause)
      SELECT *, ${firstStatusAndCause('missing IS NOT NULL')}
      FROM ${DELIVERIES.as('delivery', 2 + EVENTS.count)}
      -- IS TRUE makes it a hashed lookup, not a join.
      WHERE (event_id IN (SELECT id FROM fresh)) IS TRUE
    )
    SELECT version, (SELECT ms FROM closed) AS "closedMs", ${hasKeys ? REPEATS : 'NULL'} AS repeats,
    -- The server's default can be turned off after a connection has checked it.
    CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END
    FROM configuration`,
});

const INSERT_WITH_KEYS = insertEvents(true);
// PostgreSQL sets up every part of a statement, even one that gets no rows.
const INSERT_WITHOUT_KEYS = insertEvents(false);

@Injectable()
export class EventRepository {
  constructor(
    private readonly database: Database,
    private readonly box: SecretBox,
  ) {}

  /** Commits events together with their deliveries, in one statement. */
  async insert(writes: EventWrite[], sql: Sql = this.database): Promise<WriteResult[]> {
    const packer = new EventPacker(this.box);
    const packed = writes.map(({ event, routedAtVersion, mayBeLate }) => {
      const { start, headerSize, credentialSize } = packer.add(event);
      return { event, routedAtVersion, mayBeLate, start, headerSize, credentialSize };
    });
    const deliveries = writes.flatMap(({ event }) =>
      event.deliveries.map((delivery) => ({ eventId: event.id, delivery })),
    );

    type Answer = {
      version: number;
      closedMs: number;
      repeats: Record<string, [string, string | null]> | null;
    };
    const statement = writes.some(({ event }) => event.key) ? INSERT_WITH_KEYS : INSERT_WITHOUT_KEYS;
    const [answer] = await sql.rows<Answer>(statement, [
      packer.parameter(),
      ...EVENTS.parameters(packed),
      ...DELIVERIES.parameters(deliveries),
    ]);
    const { version, closedMs, repeats } = answer!;

    return writes.map(({ event, routedAtVersion = version, mayBeLate }): WriteResult => {
      if (routedAtVersion !== version || (mayBeLate && receivedAtMsOf(event.id) < closedMs))
        return { kind: 'stale', closedMs };
      const first = repeats?.[event.id];
      return first ? { kind: 'repeat', firstId: first[0], firstFingerprint: first[1] } : { kind: 'stored' };
    });
  }
}
