import { fork } from 'node:child_process';
import { type AppName, StartupError } from '@webhook-it/runtime/settings';
import type { AppSetup } from './app-environment.js';
import type { Service } from './supervisor.js';
import { describeExit, entryPoint } from './system/index.js';

/** Longer than an app takes to let its attempts finish. */
const STOP_GRACE_MS = 45_000;

type StartReport = { ready: true; url: string } | { failed: string };

interface AppLaunch {
  setup: AppSetup;
  variables: NodeJS.ProcessEnv;
  /** This process's own streams, or an open file. */
  output: 'inherit' | number;
  /** Keeps Ctrl-C from reaching the app, for one that must outlast this process's own clean-up. */
  detached?: boolean;
  signal?: AbortSignal;
}

/** Runs an app as a child process. It stops by itself when its channel to us closes, however we end. */
export async function startApp(app: AppName, launch: AppLaunch): Promise<Service> {
  const { setup, variables, output, detached, signal } = launch;
  signal?.throwIfAborted();
  const lease = setup.postgres?.socket.closed ? undefined : setup.postgres?.socket;
  const child = fork(entryPoint(app), {
    // Name lookups get half of these threads, and a dead name server holds one for seconds.
    env: { UV_THREADPOOL_SIZE: '64', ...setup.variables, ...variables },
    execArgv: [],
    detached,
    stdio: ['ignore', output, output, 'ipc', lease ?? 'ignore'],
  });
  // Node pauses a socket that it hands to a child.
  lease?.resume();

  const ended = new Promise<string>((resolve) => {
    child.on('exit', () => resolve(describeExit(child)));
    child.on('error', (error) => resolve(`failed: ${error.message}`));
  });
  const abandon = (): void => void child.kill('SIGKILL');
  signal?.addEventListener('abort', abandon);
  const report = await new Promise<StartReport | undefined>((resolve) => {
    child.once('message', (message) => resolve(message as StartReport));
    child.once('disconnect', () => resolve(undefined)).once('error', () => resolve(undefined));
  });
  signal?.removeEventListener('abort', abandon);

  const stop = async (): Promise<void> => {
    if (child.connected) child.disconnect();
    const deadline = setTimeout(abandon, STOP_GRACE_MS);
    await ended;
    clearTimeout(deadline);
  };
  if (report && 'ready' in report) return { url: report.url, ended, stop };
  await stop();
  throw new StartupError(report?.failed ?? `${app} ${await ended} while starting`);
}
