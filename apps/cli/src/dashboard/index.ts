import { CommandError } from '../failure.js';

export async function runDashboard(): Promise<void> {
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.TERM === 'dumb') {
    throw new CommandError("the dashboard needs a terminal; 'wi --help' lists the headless commands.");
  }
  // React and Ink read these once, as they load. Ink's colours know nothing of NO_COLOR, and go out where CI is set.
  const { run } = await withEnvironment(
    { NODE_ENV: 'production', DEV: 'false', FORCE_COLOR: process.env.NO_COLOR ? '0' : '1' },
    () => import('./run.js'),
  );
  await run();
}

/** Puts the environment back afterwards, so that the daemon inherits the user's own. */
async function withEnvironment<Result>(
  variables: Record<string, string>,
  work: () => Promise<Result>,
): Promise<Result> {
  const original = { ...process.env };
  Object.assign(process.env, variables);
  try {
    return await work();
  } finally {
    for (const name of Object.keys(variables)) delete process.env[name];
    Object.assign(process.env, original);
  }
}
