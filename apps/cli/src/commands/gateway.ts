import type { Command } from 'commander';
import { jsonOption, lazyActions } from './declare.js';

const action = lazyActions(() => import('../actions/gateway.js'));

export function registerGatewayCommands(program: Command): void {
  program
    .command('status')
    .description('show whether the gateway runs, its traffic and its backlog')
    .addOption(jsonOption())
    .action(action('status'));

  program
    .command('open')
    .description('open the web dashboard, signed in')
    .option('--print', 'only print the one-time link')
    .action(action('openDashboard'));

  program
    .command('migrate')
    .description("bring the database's schema up to date")
    .action(async () => (await import('../actions/migrate.js')).migrate());
}
