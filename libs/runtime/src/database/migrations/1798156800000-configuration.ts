import type { MigrationInterface, QueryRunner } from 'typeorm';

/** What users set up. Every process caches it, and knows by one number whether its copy is current. */
export class Configuration1798156800000 implements MigrationInterface {
  readonly name = 'Configuration1798156800000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE configuration (
        singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
        version bigint NOT NULL DEFAULT 1,
        -- A cache older than this cannot catch up from revisions alone.
        last_deletion bigint NOT NULL DEFAULT 0,
        -- A sealed constant: only the right WI_SECRET_KEY opens it.
        secret_key_check bytea
      );
      INSERT INTO configuration DEFAULT VALUES;

      CREATE TABLE accounts (
        name text COLLATE "C" PRIMARY KEY,
        -- The rate limit on challenges: each one moves this further ahead.
        challenged_until timestamptz,
        created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
        revision bigint NOT NULL DEFAULT 1
      );
      INSERT INTO accounts (name) VALUES ('default');

      CREATE TABLE destinations (
        id uuid PRIMARY KEY,
        name text COLLATE "C" NOT NULL,
        account text COLLATE "C",
        -- A subscriber's webhook: guarded, verified, and managed by its owner.
        is_webhook boolean NOT NULL DEFAULT false,
        sealed_url bytea,
        -- Who chose the URL, which decides the addresses that it may reach.
        url_owner text NOT NULL DEFAULT 'admin',
        sealed_secret bytea,
        sealed_previous_secret bytea,
        previous_secret_expires_at timestamptz,
        sealed_headers bytea,
        event_types text[],
        filter json,
        tls json,
        timeout_seconds double precision NOT NULL,
        retry_schedule double precision[] NOT NULL,
        max_concurrency integer NOT NULL,
        rate_per_second double precision,
        ordered boolean NOT NULL DEFAULT false,
        paused boolean NOT NULL DEFAULT false,
        enabled boolean NOT NULL DEFAULT true,
        disabled_reason text,
        verified_at timestamptz,
        verification_error text,
        -- Made by an endpoint's "target", and removed with that endpoint.
        made_by_target boolean NOT NULL DEFAULT false,
        held boolean GENERATED ALWAYS AS (
          paused OR NOT enabled OR sealed_url IS NULL OR (is_webhook AND verified_at IS NULL)
        ) STORED,
        created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
        -- The row stays, without its secrets, so that history keeps the name.
        deleted_at timestamptz,
        revision bigint NOT NULL DEFAULT 1
      );
      CREATE UNIQUE INDEX destinations_name ON destinations (name) WHERE deleted_at IS NULL;
      CREATE INDEX destinations_account ON destinations (account) WHERE account IS NOT NULL;
      CREATE INDEX destinations_revision ON destinations (revision);

      CREATE TABLE endpoints (
        path text COLLATE "C" PRIMARY KEY,
        is_prefix boolean NOT NULL,
        -- Names, not ids: an endpoint may come before its destination.
        resource_path text COLLATE "C" NOT NULL,
        fan_out text[] NOT NULL DEFAULT '{}',
        sealed_provider bytea,
        project text,
        created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
        revision bigint NOT NULL DEFAULT 1
      );
      CREATE INDEX endpoints_resource_path ON endpoints (resource_path);
      CREATE INDEX endpoints_fan_out ON endpoints USING gin (fan_out);
      CREATE INDEX endpoints_revision ON endpoints (revision);

      CREATE TABLE api_keys (
        id uuid PRIMARY KEY,
        name text NOT NULL,
        role text NOT NULL,
        account text COLLATE "C" REFERENCES accounts ON DELETE CASCADE,
        key_hash bytea NOT NULL UNIQUE,
        created_at timestamptz NOT NULL DEFAULT clock_timestamp()
      );

      CREATE TABLE sessions (
        token_hash bytea PRIMARY KEY,
        -- The key that opened it is looked up on every request, so revoking the key ends the session.
        key_hash bytea NOT NULL,
        is_ticket boolean NOT NULL DEFAULT false,
        expires_at timestamptz NOT NULL
      );

      CREATE TABLE listeners (
        id uuid PRIMARY KEY,
        name text COLLATE "C" NOT NULL UNIQUE,
        key_id text NOT NULL,
        endpoints text[] NOT NULL,
        -- The link that may take its deliveries; a newer one replaces it.
        link_id uuid,
        last_seen_at timestamptz NOT NULL DEFAULT now(),
        created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
        revision bigint NOT NULL DEFAULT 1
      );

      -- Runs before a statement locks any row, so changes queue here and commit in version order.
      CREATE FUNCTION advance_configuration() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        UPDATE configuration SET
          version = version + 1,
          last_deletion = CASE WHEN TG_OP = 'DELETE' THEN version + 1 ELSE last_deletion END;
        RETURN NULL;
      END $$;

      CREATE FUNCTION stamp_revision() RETURNS trigger LANGUAGE plpgsql AS $$
      BEGIN
        NEW.revision := (SELECT version FROM configuration);
        RETURN NEW;
      END $$;
    `);

    const cachedColumns = { accounts: 'OF name', destinations: '', endpoints: '', listeners: 'OF endpoints' };
    for (const [table, columns] of Object.entries(cachedColumns)) {
      await runner.query(`
        CREATE TRIGGER advance_configuration BEFORE INSERT OR UPDATE ${columns} OR DELETE ON ${table}
          FOR EACH STATEMENT EXECUTE FUNCTION advance_configuration();
        CREATE TRIGGER stamp_revision BEFORE INSERT OR UPDATE ${columns} ON ${table}
          FOR EACH ROW EXECUTE FUNCTION stamp_revision();
      `);
    }
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE listeners, sessions, api_keys, endpoints, destinations, accounts, configuration;
      DROP FUNCTION stamp_revision, advance_configuration;
    `);
  }
}
