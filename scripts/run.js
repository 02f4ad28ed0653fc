import { spawnSync } from 'node:child_process';

/** Runs a program in the foreground, and ends this script if it fails. Standard output stays free for the caller. */
export function run([program, ...args], options = {}) {
  const { status, error } = spawnSync(program, args, {
    ...options,
    stdio: ['ignore', process.stderr, process.stderr],
  });
  if (status === 0) return;
  console.error(`'${[program, ...args].join(' ')}' failed${error ? `: ${error.message}` : ''}`);
  process.exit(status ?? 1);
}
