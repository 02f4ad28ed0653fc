import { z } from 'zod';
import type { Caller, Role } from './api-keys.js';

/** Carries the part of a browser's session that is not in its cookie. */
export const SESSION_SECRET_HEADER = 'x-wi-session';

export interface OpenedSession extends Caller {
  /** To be sent in `SESSION_SECRET_HEADER` with every request. */
  secret: string;
}

export interface SignOnOffer {
  /** The dashboard's page that starts single sign-on, and that the provider returns to. Null when that is off. */
  url: string | null;
}

export interface StartedSignOn {
  /** The provider's page. */
  url: string;
  /** Stays in the browser's tab, and proves later that this tab started the sign-on. */
  attempt: string;
}

export const signOnAnswerSchema = z.strictObject({
  attempt: z.string().regex(/^[\w-]{43}$/, 'must be the one that the sign-on started with'),
  /** Of the address that the provider sent the browser back to. */
  query: z.string().max(16_384),
});
export type SignOnAnswer = z.infer<typeof signOnAnswerSchema>;

/** Someone with open sessions from single sign-on. */
export interface SignedOnPerson {
  /** As the `keyId` of their audit entries. */
  id: string;
  name: string;
  /** Null if today's settings give them none. */
  role: Role | null;
  sessions: number;
  lastExpiresAt: string;
}
