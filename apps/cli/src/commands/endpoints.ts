import { type Command, Option } from 'commander';
import { commaSeparated, jsonOption, lazyActions, listCommand, numeric, unsetOption } from './declare.js';

const action = lazyActions(() => import('../actions/endpoints.js'));

export function registerEndpoints(program: Command): void {
  program
    .command('secret <endpoint>')
    .description("print an endpoint's signing secret")
    .action(action('secret'));

  const endpoints = program.command('endpoints').description('manage the public routes under /w/');

  listCommand(endpoints, 'list the endpoints').action(action('list'));
  endpoints
    .command('show <path>')
    .alias('get')
    .description('show one')
    .addOption(jsonOption())
    .action(action('show'));
  withSettings(endpoints.command('add <path> [target]'))
    .alias('create')
    .description('create one that delivers to the target URL')
    .action(action('add'));
  withSettings(endpoints.command('set <path>').addOption(unsetOption('provider or provider.previousSecret')))
    .alias('update')
    .description('change one; what is not named stays')
    .action(action('set'));
  endpoints
    .command('remove <path>')
    .aliases(['rm', 'delete'])
    .description('delete one; its events stay')
    .action(action('remove'));
  endpoints
    .command('providers')
    .description('list the presets that --provider takes')
    .addOption(jsonOption())
    .action(action('providers'));
}

function withSettings(command: Command): Command {
  return command
    .option('--target <url>', 'the URL to deliver to')
    .option('--destination <name>', "the destination that serves it (default: the endpoint's own)")
    .option('--fan-out <names>', 'more destinations, comma-separated', commaSeparated)
    .option('--exact', 'match this path alone')
    .addOption(new Option('--prefix', 'match everything below it too (the default)').conflicts('exact'))
    .addOption(jsonOption())
    .optionsGroup('Provider:')
    .option('--provider <name>', "who sends to it; see 'wi endpoints providers'")
    .option('--secret <secret>', "the provider's secret; - reads standard input")
    .option('--previous-secret <secret>', 'also accepted, during a rotation')
    .option('--tolerance <seconds>', 'how old a signed timestamp may be', numeric)
    .option('--resign', "renew the provider's signature on each attempt")
    .option('--no-resign', 'pass it on as it came')
    .option('--dedupe', "drop the provider's repeats")
    .option('--no-dedupe', 'deliver them')
    .option('--verify-token <token>', 'meta: the token of the handshake')
    .option('--mode <mode>', 'gitlab: token or signing')
    .option('--header <name>', 'hmac, api-key: the header to check')
    .option('--algorithm <name>', 'hmac: sha1, sha256, sha384 or sha512')
    .option('--encoding <name>', 'hmac: hex, base64 or base64url')
    .option('--signature-prefix <text>', 'hmac: what comes before the signature');
}
