import { Injectable } from '@nestjs/common';
import { MAX_GAP_IN_SPELL_HOURS } from '../health/index.js';
import { Database, type Prepared, storableText } from '../platform/database/index.js';
import { CAN_BE_RELEASED } from '../store/index.js';
import { type InheritedState, LEASE_MS, type SavedState } from './scheduler/index.js';

interface StateToSave extends SavedState {
  id: string;
  token: string;
  /** Gives the lease back rather than renewing it. */
  release: boolean;
}

export interface DueDestination {
  id: string;
  name: string;
  isLeased: boolean;
}

const LEASE_END = `now() + interval '${LEASE_MS} milliseconds'`;
const msUntil = (column: string): string => `date_part('epoch', ${column} - now()) * 1000`;
const timeIn = (field: string): string => `now() + "${field}" * interval '1 millisecond'`;

const ACQUIRE: Prepared = {
  name: 'acquire-leases',
  text: `
    INSERT INTO destination_states AS state (destination_id, lease_token, confirmed_token, lease_expires_at)
    SELECT id, $2, $2, ${LEASE_END} FROM unnest($1::uuid[]) AS id
    ON CONFLICT (destination_id) DO UPDATE
      SET lease_token = $2, confirmed_token = $2, lease_expires_at = ${LEASE_END}, stall = NULL
      WHERE state.lease_expires_at IS NULL OR state.lease_expires_at < now()
    RETURNING destination_id AS id, failures_in_a_row AS "failuresInARow", failing_since IS NOT NULL AS "isFailing",
              last_error AS "lastError", refuses_connections AS "refusesConnections",
              coalesce(${msUntil('next_send_at')}, 0) AS "nextSendInMs", delays_ended AS "delaysEnded",
              ${msUntil('delayed_until')} AS "delayedForMs", ${msUntil('trial_at')} AS "trialInMs"`,
};

// The only statement by which a destination begins or ceases to be failing.
// It has no join: planned while the table was small, one read the whole table for each batch.
const SAVE: Prepared = {
  name: 'save-leases',
  text: `
    UPDATE destination_states SET (
      lease_token, lease_expires_at, next_send_at, failures_in_a_row, failing_since, spell_started_at, last_failure_at,
      last_error, refuses_connections, delivered_per_second, stall, stalled_since, delayed_until, trial_at
    ) = (
      SELECT
        CASE WHEN NOT release THEN token END,
        CASE WHEN NOT release THEN ${LEASE_END} END,
        ${timeIn('nextSendInMs')},
        "failuresInARow",
        CASE WHEN "isFailing" THEN coalesce(CASE WHEN NOT "hasSucceeded" THEN failing_since END, now()) END,
        CASE
          WHEN NOT "isFailing" THEN NULL
          WHEN NOT "hasFailed" THEN spell_started_at
          WHEN "hasSucceeded" OR last_failure_at < now() - interval '${MAX_GAP_IN_SPELL_HOURS} hours' THEN now()
          ELSE coalesce(spell_started_at, now()) END,
        CASE WHEN "hasFailed" THEN now() ELSE last_failure_at END,
        "lastError",
        "refusesConnections",
        CASE WHEN release THEN 0 ELSE "deliveredPerSecond" END,
        saved.stall,
        now() - "stalledForMs" * interval '1 millisecond',
        CASE WHEN delays_ended = "delaysEnded" THEN ${timeIn('delayedForMs')} END,
        ${timeIn('trialInMs')}
      FROM jsonb_to_record($1::jsonb -> destination_id::text) AS saved (
        token uuid, release boolean, "nextSendInMs" float8, "failuresInARow" integer, "isFailing" boolean,
        "hasSucceeded" boolean, "hasFailed" boolean, "lastError" text, "refusesConnections" boolean,
        "deliveredPerSecond" real, stall text, "stalledForMs" float8, "delayedForMs" float8, "trialInMs" float8,
        "delaysEnded" integer)
    )
    WHERE destination_id = ANY ($2::uuid[]) AND lease_token = ($1::jsonb -> destination_id::text ->> 'token')::uuid
    RETURNING destination_id AS id, delays_ended AS "delaysEnded"`,
};

// Hops through the index of pending deliveries from one destination to the next, so a deep backlog costs nothing.
// Each hop lands on the destination's earliest retry, as nulls sort last.
const FIND_DUE: Prepared = {
  name: 'find-due-destinations',
  text: `
    WITH RECURSIVE owed AS (
      (SELECT destination_id, retry_at FROM deliveries WHERE status = 'pending' ORDER BY destination_id, retry_at, id LIMIT 1)
      UNION ALL
      SELECT next.* FROM owed, LATERAL (
        SELECT destination_id, retry_at FROM deliveries
        WHERE status = 'pending' AND destination_id > owed.destination_id ORDER BY destination_id, retry_at, id LIMIT 1
      ) AS next
    )
    SELECT destination.id, destination.name,
           coalesce((SELECT lease_expires_at > now() FROM destination_states WHERE destination_id = destination.id), false)
             AS "isLeased"
    FROM owed, LATERAL (SELECT * FROM destinations WHERE id = owed.destination_id OFFSET 0) AS destination
    WHERE destination.deleted_at IS NOT NULL OR NOT destination.held AND (
      owed.retry_at IS NULL OR owed.retry_at <= now() OR (
        SELECT true FROM deliveries WHERE destination_id = destination.id AND status = 'pending' AND retry_at IS NULL
        ORDER BY retry_at, id LIMIT 1))`,
};

const FILTER_UNSERVED: Prepared = {
  name: 'filter-unserved-destinations',
  text: `
    SELECT wanted.id FROM unnest($1::uuid[]) AS wanted (id)
    WHERE (SELECT lease_expires_at > now() FROM destination_states WHERE destination_id = wanted.id) IS NOT TRUE
      AND (SELECT true FROM deliveries WHERE destination_id = wanted.id AND status = 'pending' ORDER BY retry_at, id LIMIT 1)
      AND (SELECT deleted_at IS NOT NULL OR NOT held FROM destinations WHERE id = wanted.id)`,
};

const FIND_REFUSING: Prepared = {
  name: 'find-refusing-destinations',
  text: `
    SELECT destination_id AS id FROM destination_states AS state
    WHERE refuses_connections
      AND (SELECT account IS NULL AND NOT held FROM destinations WHERE id = state.destination_id)
      AND (SELECT true FROM deliveries WHERE destination_id = state.destination_id AND status = 'pending'
             AND ${CAN_BE_RELEASED} ORDER BY retry_at, id LIMIT 1)`,
};

/** Leases and health. Rows are always locked in the order of their ids, so that workers cannot deadlock. */
@Injectable()
export class DestinationStateRepository {
  constructor(private readonly database: Database) {}

  /** Takes the leases that are free, and answers with their destinations' states. */
  async acquire(ids: string[], token: string): Promise<Map<string, InheritedState>> {
    const rows = await this.database.rows<InheritedState & { id: string }>(ACQUIRE, [ids.toSorted(), token]);
    return new Map(rows.map(({ id, ...state }) => [id, state]));
  }

  /** Renews or releases leases. A destination is missing from the answer if its lease has passed to another worker. */
  async save(states: StateToSave[]): Promise<Map<string, { delaysEnded: number }>> {
    const byId = Object.fromEntries(
      states.map(({ id, ...state }) => [
        id,
        { ...state, lastError: state.lastError && storableText(state.lastError) },
      ]),
    );
    const rows = await this.database.rows<{ id: string; delaysEnded: number }>(SAVE, [
      JSON.stringify(byId),
      `{${Object.keys(byId).join()}}`,
    ]);
    return new Map(rows.map((row) => [row.id, row]));
  }

  /** Destinations with work to do now, which includes cancelling what a deleted one was owed. */
  findDue(): Promise<DueDestination[]> {
    return this.database.rows<DueDestination>(FIND_DUE);
  }

  /** Those that are owed something, may be sent to and have no holder. */
  async filterUnserved(ids: string[]): Promise<string[]> {
    return (await this.database.rows<{ id: string }>(FILTER_UNSERVED, [ids])).map(({ id }) => id);
  }

  /** Destinations with no account whose port last refused a connection, and which have retries waiting. */
  async findRefusing(): Promise<string[]> {
    return (await this.database.rows<{ id: string }>(FIND_REFUSING)).map(({ id }) => id);
  }
}
