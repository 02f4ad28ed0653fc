import type { Command } from 'commander';
import { lazyActions } from './declare.js';

const action = lazyActions(() => import('../actions/apply.js'));

export function registerApply(program: Command): void {
  program
    .command('apply')
    .description('create and update the endpoints in .webhook-it.json')
    .option('--dry-run', 'show the changes without making them')
    .option('--remote', 'apply to the gateway at WI_URL instead of the local one')
    .action(action('apply'));
}
