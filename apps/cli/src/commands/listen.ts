import type { Command } from 'commander';

export function registerListen(program: Command): void {
  program.command('listen').description("relay a gateway's events to this machine");
}
