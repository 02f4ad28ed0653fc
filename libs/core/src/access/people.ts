import { Injectable } from '@nestjs/common';
import { GatewayError, type SignedOnPerson } from '@webhook-it/contracts';
import { recordAudit } from '../audit/index.js';
import { Database } from '../platform/database/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { callerOfPerson, idOfPerson, type Person } from './person.js';

const IS_OPEN = 'person IS NOT NULL AND expires_at > now()';

/** The people who are signed on. Their provider does not tell us when one leaves, so an admin has to. */
@Injectable()
export class People {
  constructor(
    private readonly database: Database,
    private readonly options: GatewayOptions,
  ) {}

  /** Each as of their latest sign-on, newest first. */
  async list(): Promise<SignedOnPerson[]> {
    const rows = await this.database.rows<{ person: Person; sessions: number; expiresAt: Date }>(
      `SELECT (array_agg(person ORDER BY expires_at DESC))[1] AS person, count(*) AS sessions, max(expires_at) AS "expiresAt"
       FROM sessions WHERE ${IS_OPEN} GROUP BY person->>'subject' ORDER BY 3 DESC`,
    );
    return rows.map(({ person, sessions, expiresAt }) => ({
      id: idOfPerson(person),
      name: person.name,
      role: callerOfPerson(person, this.options.signOn)?.role ?? null,
      sessions,
      lastExpiresAt: expiresAt.toISOString(),
    }));
  }

  endSessionsOf(id: string): Promise<void> {
    return this.database.transaction(async (sql) => {
      const ended = await sql.rows<{ person: Person }>(
        `DELETE FROM sessions WHERE ${IS_OPEN} AND 'oidc:' || (person->>'subject') = $1 RETURNING person`,
        [id],
      );
      if (!ended[0]) throw new GatewayError('not_found', 'Nobody with this id is signed on');
      const before = { name: ended[0].person.name, sessions: ended.length };
      await recordAudit(sql, { action: 'delete', object: `sessions/${id}`, before });
    });
  }
}
