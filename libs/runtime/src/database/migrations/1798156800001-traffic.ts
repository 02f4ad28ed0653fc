import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What flows through. No foreign keys: each would cost a lookup and a row lock per event. */
export class Traffic1798156800001 implements MigrationInterface {
  readonly name = 'Traffic1798156800001';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE events (
        -- A UUIDv7 of received_at, so that a range of time is a range of ids, here and in deliveries.
        id uuid PRIMARY KEY,
        received_at timestamptz NOT NULL,
        size integer NOT NULL,
        duplicates integer NOT NULL DEFAULT 0,
        -- Accepted with no delivery to any destination.
        unrouted boolean NOT NULL,
        -- Received events have an endpoint, published ones an account ('*' for all), tests perhaps neither.
        endpoint text COLLATE "C",
        account text COLLATE "C",
        type text COLLATE "C",
        method text NOT NULL,
        -- One character per byte received. The query keeps its '?'.
        suffix text NOT NULL,
        query text NOT NULL,
        -- The provider whose signature and age were checked.
        verified_by text,
        rejection text,
        headers bytea NOT NULL,
        body bytea NOT NULL
      ) WITH (autovacuum_vacuum_scale_factor = 0.05);
      CREATE INDEX events_endpoint ON events (endpoint, id) WHERE endpoint IS NOT NULL;
      CREATE INDEX events_account ON events (account, id) WHERE account IS NOT NULL;
      CREATE INDEX events_type ON events (type, id) WHERE type IS NOT NULL;
      CREATE INDEX events_unrouted ON events (id) WHERE unrouted AND rejection IS NULL;
      CREATE INDEX events_rejected ON events (endpoint, id) WHERE rejection IS NOT NULL;
      CREATE INDEX events_rejected_by_time ON events (id) WHERE rejection IS NOT NULL;

      -- MAIN keeps a compressed body in its row when it fits a page, which saves the writes to the TOAST table.
      ALTER TABLE events ALTER body SET STORAGE MAIN, ALTER headers SET STORAGE MAIN;
      DO $$ BEGIN
        ALTER TABLE events ALTER body SET COMPRESSION lz4, ALTER headers SET COMPRESSION lz4;
      EXCEPTION WHEN feature_not_supported THEN NULL;
      END $$;

      CREATE TYPE delivery_status AS ENUM ('pending', 'delivered', 'failed', 'cancelled');

      CREATE TABLE deliveries (
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        event_id uuid NOT NULL,
        -- A listener's id when for_listener.
        destination_id uuid NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now(),
        -- Null until an attempt has failed: a first attempt is always due.
        retry_at timestamptz,
        -- What Retry-After asked for. An early release never goes before it.
        not_before timestamptz,
        status delivery_status NOT NULL DEFAULT 'pending',
        attempt_count integer NOT NULL DEFAULT 0,
        -- Its next attempt comes ahead of the schedule; and how many have.
        released_early boolean NOT NULL DEFAULT false,
        early_releases integer NOT NULL DEFAULT 0,
        for_listener boolean NOT NULL DEFAULT false,
        -- Set on a failed or cancelled delivery once it is replayed, only to take it out of deliveries_status.
        superseded boolean NOT NULL DEFAULT false,
        -- Why it ended, when no attempt ended it.
        reason text
      ) WITH (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 5000);
      CREATE INDEX deliveries_pending ON deliveries (destination_id, retry_at, id) WHERE status = 'pending';
      CREATE INDEX deliveries_retrying ON deliveries (destination_id, id)
        WHERE status = 'pending' AND retry_at IS NOT NULL;
      CREATE INDEX deliveries_event ON deliveries (event_id);
      CREATE INDEX deliveries_destination ON deliveries (destination_id, event_id);
      CREATE INDEX deliveries_status ON deliveries (status, event_id)
        WHERE NOT for_listener AND (status IN ('pending', 'delivered') OR NOT superseded);

      CREATE TABLE attempts (
        delivery_id bigint NOT NULL,
        started_at timestamptz NOT NULL,
        number integer NOT NULL,
        duration_ms integer NOT NULL,
        response_status smallint,
        response_body bytea,
        error text,
        PRIMARY KEY (delivery_id, number)
      );

      -- Idempotency keys and providers' ids, hashed with their scope.
      CREATE TABLE event_keys (
        key uuid PRIMARY KEY,
        event_id uuid NOT NULL,
        expires_at timestamptz NOT NULL,
        fingerprint text
      );
      CREATE INDEX event_keys_expiry ON event_keys (expires_at);

      -- What workers write about a destination, kept apart so that it does not count as a change of configuration.
      CREATE TABLE destination_states (
        destination_id uuid PRIMARY KEY,
        lease_token uuid,
        lease_expires_at timestamptz,
        next_send_at timestamptz,
        failures_in_a_row integer NOT NULL DEFAULT 0,
        failing_since timestamptz,
        last_error text,
        refuses_connections boolean NOT NULL DEFAULT false,
        -- Meaningful only while the lease lasts.
        delivered_per_second real NOT NULL DEFAULT 0
      ) WITH (fillfactor = 50);

      CREATE TABLE replays (
        id uuid PRIMARY KEY,
        filter json NOT NULL,
        status text NOT NULL DEFAULT 'running',
        matched integer NOT NULL,
        replayed integer NOT NULL DEFAULT 0,
        -- Deliveries made after the replay began, its own among them, are not looked at.
        last_delivery_id bigint NOT NULL,
        after_event_id uuid,
        created_at timestamptz NOT NULL DEFAULT now()
      );

      -- Counters for the dashboards, so that a chart never scans history.
      CREATE TABLE traffic_minutes (
        minute timestamptz PRIMARY KEY,
        accepted bigint NOT NULL,
        delivered bigint NOT NULL,
        failed_attempts bigint NOT NULL,
        failed bigint NOT NULL,
        latency_count bigint NOT NULL,
        latency_total_ms double precision NOT NULL,
        latency_max_ms double precision NOT NULL
      );
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE traffic_minutes, replays, destination_states, event_keys, attempts, deliveries, events;
      DROP TYPE delivery_status;
    `);
  }
}
