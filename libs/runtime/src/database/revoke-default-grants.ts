import type { QueryRunner } from 'typeorm';

/** The schema may hold other programs' tables too, which are not ours to change. */
export const OWN_RELATIONS = [
  'account_rates',
  'accounts',
  'alert_state',
  'api_keys',
  'attempts',
  'audit_entries',
  'audit_entries_id_seq',
  'configuration',
  'configuration_deletions',
  'deliveries',
  'deliveries_id_seq',
  'destination_states',
  'destinations',
  'endpoints',
  'event_keys',
  'event_types',
  'event_types_position_seq',
  'events',
  'history_closed_ms',
  'incidents',
  'listeners',
  'migrations',
  'migrations_id_seq',
  'outbox_receipts',
  'outbox_states',
  'portal_links',
  'removals',
  'replays',
  'retention_state',
  'sessions',
  'traffic_minutes',
];

/**
 * Some hosts, Supabase among them, grant every new table to the roles of anonymous clients. This takes back what
 * default privileges have given; a grant to any other role stays. It runs at each start, since a restore grants again.
 */
export async function revokeDefaultGrants(runner: QueryRunner): Promise<void> {
  const revocations: { statement: string }[] = await runner.query(
    `SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', relation.oid::regclass,
                            CASE granted.grantee WHEN 0 THEN 'PUBLIC' ELSE granted.grantee::regrole::text END) AS statement
     FROM unnest($1::text[]) AS name JOIN pg_class AS relation ON relation.oid = to_regclass(name),
          aclexplode(relacl) AS granted
     WHERE pg_has_role(relowner, 'USAGE') AND granted.grantee <> relowner AND granted.grantee IN (
       SELECT (aclexplode(defaclacl)).grantee FROM pg_default_acl
       WHERE defaclrole = relowner AND defaclnamespace IN (0, relnamespace) AND defaclobjtype IN ('r', 'S'))`,
    [OWN_RELATIONS],
  );
  for (const { statement } of revocations) await runner.query(statement);
}
