import { GatewayError } from '@webhook-it/contracts';
import type { Sql } from '../platform/database/index.js';

/** An account may ask for `burst` at once, and then for one in every `intervalSeconds`. */
const RATES = {
  changes: { burst: 60, intervalSeconds: 1 },
  // Enough for someone who is fixing a receiver, and too few to trouble a stranger's server.
  verifications: { burst: 40, intervalSeconds: 3 },
  tests: { burst: 20, intervalSeconds: 3 },
  replays: { burst: 300, intervalSeconds: 0.1 },
  'bulk replays': { burst: 40, intervalSeconds: 3 },
  'dry runs': { burst: 120, intervalSeconds: 0.5 },
};

type LimitedAction = keyof typeof RATES;

/** Says whether the account may do this now, and counts it if so. In the database, so that it holds over all admins. */
export async function takeFromRate(sql: Sql, account: string, action: LimitedAction): Promise<boolean> {
  const { burst, intervalSeconds } = RATES[action];
  const taken = await sql.rows(
    `INSERT INTO account_rates AS rate (account, action, used_until)
     SELECT name, $2, now() + make_interval(secs => $3) FROM accounts WHERE name = $1 FOR KEY SHARE
     ON CONFLICT (account, action) DO UPDATE
       SET used_until = greatest(rate.used_until, now()) + make_interval(secs => $3)
       WHERE rate.used_until <= now() + make_interval(secs => $4)
     RETURNING true`,
    [account, action, intervalSeconds, intervalSeconds * (burst - 1)],
  );
  return taken.length > 0;
}

export function tooMany(action: LimitedAction): GatewayError {
  const { burst, intervalSeconds } = RATES[action];
  const limit = `${burst} at once and then ${60 / intervalSeconds} a minute`;
  const message = `Too many ${action}; nothing was done. The limit is ${limit}`;
  return new GatewayError('rate_limited', message, intervalSeconds);
}

/** Counts the action, or throws. */
export async function keepToRate(sql: Sql, account: string, action: LimitedAction): Promise<void> {
  if (!(await takeFromRate(sql, account, action))) throw tooMany(action);
}
