import { hostname, userInfo } from 'node:os';
import { listenerNameSchema, listenerSecretSchema, targetUrlProblem } from '@webhook-it/contracts';
import { attach } from '../connection.js';
import { CommandError } from '../failure.js';
import { parseMoment } from '../input/event-filter.js';
import { secretFrom } from '../input/standard-input.js';
import { interruption } from '../interruption.js';
import { exitOnClosedPipe } from '../output/closed-pipe.js';
import { GatewayLink } from './gateway-link.js';
import { printOpening } from './lines.js';
import { ListenSession } from './listen-session.js';
import { LocalApps } from './local-apps.js';
import { findRoutes } from './routes.js';

interface ListenOptions {
  to?: string;
  name?: string;
  since?: string;
  secret?: string;
  insecure?: boolean;
}

export async function listen(endpoints: string[], options: ListenOptions): Promise<void> {
  exitOnClosedPipe();
  const { to, name = defaultName(), since, insecure = false } = options;
  const urlProblem = to !== undefined && targetUrlProblem(to);
  if (urlProblem) throw new CommandError(`--to ${urlProblem}, such as http://localhost:3000/hooks`);
  const nameProblem = listenerNameSchema.safeParse(name).error?.issues[0]?.message;
  if (nameProblem) throw new CommandError(`--name ${nameProblem}`);
  const sinceAtMs = since === undefined ? undefined : Date.parse(parseMoment('--since', since, Date.now()));

  const { data: secret, error } = listenerSecretSchema
    .optional()
    .safeParse(await secretFrom(options.secret, 'the secret'));
  if (error) throw new CommandError(`--secret ${error.issues[0]!.message}`);

  const gateway = await attach();
  if (!gateway) {
    throw new CommandError(
      "there is no gateway to listen to: set WI_URL and WI_API_KEY, or start one here with 'wi serve'",
    );
  }

  const routes = await findRoutes(gateway.client, endpoints, to);
  const link = new GatewayLink(gateway.client, { name, secret, gatewayUrl: gateway.adminUrl }, routes);
  const opened = await link.open(sinceAtMs && Math.max(Date.now() - sinceAtMs, 0));
  const interrupted = interruption();
  printOpening({ name, gatewayUrl: gateway.adminUrl, routes, ...opened });

  await new ListenSession(link, new LocalApps(routes, insecure)).run(interrupted, opened);
}

function defaultName(): string {
  try {
    return `${userInfo().username}@${hostname()}`;
  } catch {
    // A container may run under a user id that has no name.
    return `${process.getuid?.()}@${hostname()}`;
  }
}
