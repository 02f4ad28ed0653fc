import type { Command } from 'commander';
import {
  commaSeparated,
  count,
  jsonOption,
  lazyActions,
  listCommand,
  numeric,
  repeated,
  unsetOption,
} from './declare.js';

const action = lazyActions(() => import('../actions/destinations.js'));

export function registerDestinations(program: Command): void {
  const destinations = program.command('destinations').description('manage where events go, and how');
  const one = (name: string, description: string): Command =>
    destinations.command(`${name} <name>`).description(description);

  listCommand(destinations, 'list the destinations').action(action('list'));
  one('show', 'show one').alias('get').addOption(jsonOption()).action(action('show'));
  withSettings(one('add', 'create one, and print its signing secret').argument('[url]'))
    .alias('create')
    .option('--account <name>', "receive this account's published events")
    .option('--paused', 'hold its events from the start')
    .action(action('add'));
  withSettings(one('set', 'change one; what is not named stays'))
    .alias('update')
    .addOption(unsetOption('filter or headers.X-Token'))
    .action(action('set'));
  one('pause', 'accept and hold its events').action(action('pause'));
  one('resume', 'deliver what was held').action(action('resume'));
  one('test', 'send it a test event, and report the answer').action(action('test'));
  one('secret', 'print its signing secret').action(action('secret'));
  one('rotate-secret', 'print a new secret; the old one signs too for 24 hours').action(
    action('rotateSecret'),
  );
  one('remove', 'delete one, and cancel what is pending').aliases(['rm', 'delete']).action(action('remove'));
}

function withSettings(command: Command): Command {
  return command
    .option('--url <url>', 'the URL to deliver to')
    .option('--secret <secret>', 'the signing secret; - reads standard input')
    .option('--header <name: value>', 'add a header; repeatable; the value - reads standard input', repeated)
    .option('--event-types <globs>', 'only these types, comma-separated: invoice.*', commaSeparated)
    .option('--filter <json>', 'only events that match: {"body.livemode":true}')
    .option('--timeout <seconds>', 'for a whole attempt', numeric)
    .option('--retry-schedule <seconds>', "waits between attempts: 5,30,120; '' for no retries", (text) =>
      commaSeparated(text).map(numeric),
    )
    .option('--max-concurrency <n>', 'requests in flight', count)
    .option('--rate <per-second>', 'requests a second', numeric)
    .option('--ordered', 'one at a time, in the order accepted')
    .option('--no-ordered', 'several at a time')
    .option('--ca <file>', 'trust this PEM certificate')
    .option('--insecure', 'accept any certificate')
    .option('--no-insecure', 'check certificates')
    .addOption(jsonOption());
}
