import { createHash } from 'node:crypto';
import type { Tls } from '@webhook-it/contracts';
import { buildConnector } from 'undici';

/** One `tls` setting, ready for use. */
interface TlsProfile {
  /** Equal for settings that trust the same certificates and present the same one. */
  id: string;
  /** It caches TLS sessions. A resumed session skips the certificates of both sides, so no two settings share one. */
  connect: buildConnector.connector;
}

const SYSTEM_ROOTS: Tls = {};
const profiles = new WeakMap<Tls, TlsProfile>();

export function tlsProfileOf(given: Tls | null | undefined): TlsProfile {
  const tls = given ?? SYSTEM_ROOTS;
  let profile = profiles.get(tls);
  if (!profile) {
    const { ca, cert, key, insecure = false } = tls;
    profile = {
      id: createHash('sha256')
        .update(JSON.stringify([ca, cert, key, insecure]))
        .digest('base64'),
      connect: buildConnector({ ca, cert, key, rejectUnauthorized: !insecure, timeout: 0 }),
    };
    profiles.set(tls, profile);
  }
  return profile;
}
