import { hash } from 'node:crypto';
import type { Sql } from '../platform/database/index.js';

export const KEY_LIFETIME_MS = 24 * 3_600_000;

/** 128 bits of a hash, so that a key of any length and content fits a small index. */
export function eventKey(...scopeAndId: string[]): string {
  return hash('sha256', JSON.stringify(scopeAndId)).slice(0, 32);
}

/** A key that has expired passes to the new event; any other stays as it is. The table's alias is `taken`. */
export const TAKE_EXPIRED_KEY = `
  ON CONFLICT (key) DO UPDATE SET
    event_id = CASE WHEN taken.expires_at > now() THEN taken.event_id ELSE excluded.event_id END,
    fingerprint = CASE WHEN taken.expires_at > now() THEN taken.fingerprint ELSE excluded.fingerprint END,
    expires_at = CASE WHEN taken.expires_at > now() THEN taken.expires_at ELSE excluded.expires_at END`;

interface KeyOwner {
  eventId: string;
  fingerprint: string | null;
}

/** Gives a key to an event unless another has it, and answers with the one that has it now. */
export async function takeKey(
  sql: Sql,
  key: string,
  { eventId, fingerprint }: KeyOwner,
  lifetimeMs = KEY_LIFETIME_MS,
): Promise<KeyOwner> {
  const [owner] = await sql.rows<KeyOwner>(
    `INSERT INTO event_keys AS taken (key, event_id, fingerprint, expires_at)
     VALUES ($1, $2, $3, now() + $4 * interval '1 millisecond')
     ${TAKE_EXPIRED_KEY} RETURNING event_id AS "eventId", fingerprint`,
    [key, eventId, fingerprint, lifetimeMs],
  );
  return owner!;
}
