import type { Caller } from '@webhook-it/contracts';
import type { SignOnOptions } from '../platform/options/index.js';

/** Someone whom the OpenID provider has vouched for. */
export interface Person {
  issuer: string;
  subject: string;
  name: string;
  /** Those that had a role when the person signed on. */
  groups: string[];
}

export type Claims = { sub: string } & Record<string, unknown>;
type Rules = Pick<SignOnOptions, 'issuer' | 'groupsClaim' | 'roles'>;

const STRONGEST_FIRST = ['admin', 'developer', 'viewer'] as const;
const MAX_NAME_PART = 100;

/** People choose their own names, which then go into the audit log and a terminal. */
function printable(claim: unknown): string {
  if (typeof claim !== 'string') return '';
  const characters = [...claim.replace(/[\p{Cc}\p{Cf}\p{Cs}\s]+/gu, ' ').trim()];
  return characters.slice(0, MAX_NAME_PART).join('');
}

/** Two people can have one name, so the address or user name goes with it. */
function nameIn(claims: Claims): string {
  const name = printable(claims.name);
  const login = printable(claims.email) || printable(claims.preferred_username);
  return name && login && name !== login ? `${name} (${login})` : name || login || printable(claims.sub);
}

export function personOf(claims: Claims, { issuer, groupsClaim, roles }: Rules): Person {
  // Some providers give a single group as text.
  const claimed = [claims[groupsClaim]].flat();
  const groups = roles.map(({ group }) => group).filter((group) => claimed.includes(group));
  return { issuer, subject: claims.sub, name: nameIn(claims), groups };
}

export const idOfPerson = ({ subject }: Person): string => `oidc:${subject}`;

/** By today's settings, so that a change to them reaches open sessions. Undefined for a person with no role. */
export function callerOfPerson(person: Person, rules: Rules | undefined): Caller | undefined {
  if (rules?.issuer !== person.issuer) return undefined;
  const held = rules.roles.filter(({ group }) => person.groups.includes(group)).map(({ role }) => role);
  const role = STRONGEST_FIRST.find((candidate) => held.includes(candidate));
  return role && { id: idOfPerson(person), name: person.name, role, account: null };
}
