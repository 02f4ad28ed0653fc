import type { Command } from 'commander';

export function registerSend(program: Command): void {
  program.command('send').description('post a signed sample event to an endpoint');
}
