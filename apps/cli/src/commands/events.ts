import { type Command, Option } from 'commander';
import { count, jsonOption, lazyActions, listCommand } from './declare.js';

const action = lazyActions(() => import('../actions/events.js'));
const replayAction = lazyActions(() => import('../actions/replay.js'));

export function registerEvents(program: Command): void {
  const events = program.command('events').description('search, follow and inspect events');

  withFilters(listCommand(events, 'list the latest events'))
    .option('-n, --limit <n>', 'how many', count, 20)
    .addOption(
      new Option('-f, --follow', 'go on printing events as they arrive and change').conflicts([
        'destination',
        'until',
        'search',
      ]),
    )
    .action(action('list'));
  events
    .command('show <id>')
    .alias('get')
    .description('show its headers and every attempt')
    .addOption(jsonOption())
    .action(action('show'));
  events.command('body <id>').description('print its body').action(action('body'));
  events.command('cancel <id>').description('cancel its pending deliveries').action(action('cancel'));
  events
    .command('erase <id>')
    .aliases(['remove', 'rm', 'delete'])
    .description('erase it')
    .action(action('erase'));

  withFilters(program.command('replay [id]'))
    .description('deliver an event again, or all that match the filters')
    .option('--to <destination>', 'send one event here instead')
    .option('--dry-run', 'only count what matches')
    .option('-y, --yes', 'do not ask first, even in a terminal')
    .addOption(jsonOption())
    .action(replayAction('replay'));
}

function withFilters(command: Command): Command {
  return command
    .option('--endpoint <path>', 'received at this endpoint')
    .option('--destination <name>', 'owed to this destination')
    .option('--account <name>', 'published to this account')
    .option('--type <type>', 'of this type')
    .option('--status <status>', 'pending, delivered, failed, stored or rejected')
    .option('--since <time>', 'from this long ago (90m, 2d), or this ISO 8601 time')
    .option('--until <time>', 'up to then')
    .option('-q, --search <text>', 'with this text in the body');
}
