import { Argument, type Command } from 'commander';
import type { AppName } from '@webhook-it/runtime/settings';

export function registerServe(program: Command): void {
  program
    .command('serve')
    .description('run the gateway, or one of its apps')
    .addArgument(new Argument('[app]', 'run only this app').choices(['ingest', 'worker', 'admin']))
    .option('--tunnel', 'put your ngrok agent in front of ingest')
    .action(async (app: AppName | undefined, options: { tunnel?: boolean }) =>
      (await import('../actions/serve.js')).serve(app, options),
    );

  program
    .command('keep-postgres <home>', { hidden: true })
    .description('run the embedded PostgreSQL while other commands use it')
    .action(async (home: string) => {
      await (await import('@webhook-it/runtime/local/postgres')).keepPostgres(home);
      process.exit();
    });
}
