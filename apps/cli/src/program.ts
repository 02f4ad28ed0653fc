import { Command } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import { registerAccounts } from './commands/accounts.js';
import { registerAlerts } from './commands/alerts.js';
import { registerApply } from './commands/apply.js';
import { registerAudit } from './commands/audit.js';
import { registerDestinations } from './commands/destinations.js';
import { registerEndpoints } from './commands/endpoints.js';
import { registerEventTypes } from './commands/event-types.js';
import { registerEvents } from './commands/events.js';
import { registerGatewayCommands } from './commands/gateway.js';
import { registerKeys } from './commands/keys.js';
import { registerListen } from './commands/listen.js';
import { registerOutbox } from './commands/outbox.js';
import { registerRun } from './commands/run.js';
import { registerSend } from './commands/send.js';
import { registerServe } from './commands/serve.js';
import { registerSessions } from './commands/sessions.js';
import { registerTransform } from './commands/transform.js';
import { registerWebhooks } from './commands/webhooks.js';

const DASHBOARD_KEYS = `
Dashboard keys (run 'wi' with no command):
  ↑/↓, j/k  select                      u      start or stop the daemon
  tab       move between the panes      t      switch between local and tunnel
  enter     inspect an event            c      set the ngrok domain
  n         new endpoint                r      replay the selected event
  d, y      delete the endpoint         p      pause or resume deliveries
  /         search                      esc    leave a prompt
  F         failures by cause           E      edit and resend an event
  ?         all keys                    q      quit

Commands use the gateway at WI_URL (with WI_API_KEY) if that is set, else the one
running here, else they start what they need and stop it again.`;

/** Every `wi` pays for what this file imports. A command declares itself here, and loads its code when it runs. */
export function createProgram(): Command {
  const program = new Command('wi')
    .description('webhook-it: commits every webhook, then delivers it, signed, with retries.')
    .usage('[command] [options]')
    .version(manifest.version, '-v, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .helpCommand('help [command]', "print a command's help")
    .enablePositionalOptions()
    .addHelpText('after', DASHBOARD_KEYS);

  registerServe(program);
  registerApply(program);
  registerEndpoints(program);
  registerDestinations(program);
  registerTransform(program);
  registerEvents(program);
  registerSend(program);
  registerOutbox(program);
  registerListen(program);
  registerRun(program);
  registerAlerts(program);
  registerAccounts(program);
  registerWebhooks(program);
  registerEventTypes(program);
  registerKeys(program);
  registerSessions(program);
  registerAudit(program);
  registerGatewayCommands(program);

  // Only a bare `wi` has an action, so that a mistyped command gets a suggestion instead of the dashboard.
  if (process.argv.length <= 2) {
    program.action(async () => (await import('./dashboard/index.js')).runDashboard());
  }
  return program;
}
