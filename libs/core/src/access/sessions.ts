import { hash, randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type Caller, GatewayError, type SessionProof } from '@webhook-it/contracts';
import { Database } from '../platform/database/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { Authenticator, hashKey } from './authenticator.js';
import { callerOfPerson, type Person } from './person.js';

const KEY_SESSION_SECONDS = 7 * 86400;
/** Short, since the provider does not tell us when someone leaves. */
const PERSON_SESSION_SECONDS = 8 * 3600;
const TICKET_SECONDS = 60;

type Holder = { keyHash: Buffer; person?: null } | { keyHash?: null; person: Person };

export interface NewSession {
  credentials: SessionCredentials;
  caller: Caller;
  seconds: number;
}

/**
 * The API takes both parts together. A browser sends a cookie to every port of its host, so other
 * programs may see that; the secret stays in the dashboard's storage, which belongs to one origin.
 */
interface SessionCredentials {
  cookie: string;
  secret: string;
}

/** Names a session, and is the queue board's cookie. It is a hash, so neither part can be worked out from it. */
export const sessionTokenOf = ({ cookie, secret }: SessionCredentials): string =>
  hash('sha256', JSON.stringify([cookie, secret]), 'base64url');

/** The prefix keeps the cookies of 0.1.0, which were stored as plain hashes, from passing for tokens. */
const hashSessionToken = (token: string): Buffer => hashKey(`session:${token}`);

const randomToken = (): string => randomBytes(32).toString('base64url');

/** Browser sessions. One that a key opened stands for that key, and ends with it. */
@Injectable()
export class Sessions {
  constructor(
    private readonly database: Database,
    private readonly authenticator: Authenticator,
    private readonly options: GatewayOptions,
  ) {}

  /** Lets a browser in without the key ever being in a URL: once, within a minute. */
  async createTicket(key: string): Promise<string> {
    const ticket = randomToken();
    await this.store(hashKey(ticket), { keyHash: hashKey(key) }, { isTicket: true, seconds: TICKET_SECONDS });
    return ticket;
  }

  async open({ key, ticket = '' }: SessionProof): Promise<NewSession> {
    if (key !== undefined) {
      const keyHash = hashKey(key);
      return this.create({ keyHash }, await this.authenticator.requireCaller(keyHash), KEY_SESSION_SECONDS);
    }
    const holder = await this.redeem(ticket);
    const caller = holder && (await this.callerOf(holder));
    if (!caller)
      throw new GatewayError('unauthenticated', "This link was used or has expired; run 'wi open' again");
    return this.create(holder, caller, KEY_SESSION_SECONDS);
  }

  async openFor(person: Person): Promise<NewSession> {
    const caller = await this.callerOf({ person });
    if (caller) return this.create({ person }, caller, PERSON_SESSION_SECONDS);
    throw new GatewayError(
      'forbidden',
      `No role for ${person.name}. Ask an admin to add you to a group that WI_OIDC_ROLES names.`,
    );
  }

  async find(token: string): Promise<Caller | undefined> {
    const [holder] = await this.database.rows<Holder>(
      'SELECT key_hash AS "keyHash", person FROM sessions WHERE token_hash = $1 AND NOT is_ticket AND expires_at > now()',
      [hashSessionToken(token)],
    );
    return holder && this.callerOf(holder);
  }

  async close(token: string): Promise<void> {
    await this.database.rows('DELETE FROM sessions WHERE token_hash = $1', [hashSessionToken(token)]);
  }

  private async callerOf({ keyHash, person }: Holder): Promise<Caller | undefined> {
    return person ? callerOfPerson(person, this.options.signOn) : this.authenticator.callerOf(keyHash);
  }

  private async create(holder: Holder, caller: Caller, seconds: number): Promise<NewSession> {
    const credentials = { cookie: randomToken(), secret: randomToken() };
    await this.store(hashSessionToken(sessionTokenOf(credentials)), holder, { isTicket: false, seconds });
    return { credentials, caller, seconds };
  }

  private async redeem(ticket: string): Promise<Holder | undefined> {
    const [holder] = await this.database.rows<Holder>(
      'DELETE FROM sessions WHERE token_hash = $1 AND is_ticket AND expires_at > now() RETURNING key_hash AS "keyHash"',
      [hashKey(ticket)],
    );
    return holder;
  }

  private async store(
    tokenHash: Buffer,
    { keyHash, person }: Holder,
    { isTicket, seconds }: { isTicket: boolean; seconds: number },
  ): Promise<void> {
    await this.database.rows(
      `WITH pruned AS (DELETE FROM sessions WHERE expires_at < now())
       INSERT INTO sessions (token_hash, key_hash, person, is_ticket, expires_at)
       VALUES ($1, $2, $3, $4, now() + make_interval(secs => $5))`,
      [tokenHash, keyHash, person && JSON.stringify(person), isTicket, seconds],
    );
  }
}
