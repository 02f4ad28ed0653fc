import type { Command } from 'commander';
import { lazyActions, listCommand } from './declare.js';

const action = lazyActions(() => import('../actions/sessions.js'));

export function registerSessions(program: Command): void {
  const sessions = program.command('sessions').description('list and end the sessions of single sign-on');

  listCommand(sessions, 'list the people who are signed on').action(action('list'));
  sessions
    .command('end <person>')
    .description("end all of a person's sessions; give their id, name or address")
    .action(action('end'));
}
