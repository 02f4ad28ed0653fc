import { closeSync } from 'node:fs';
import { type AppName, type Environment, localUrl } from '@webhook-it/runtime/settings';
import { announce, type GatewayMode, type RunningGateway } from './announcement.js';
import { prepareApps } from './app-environment.js';
import { startApp } from './app-process.js';
import { readConfig } from './config.js';
import { checkPorts, portVariable } from './ports.js';
import { Supervisor } from './supervisor.js';
import { openLog, prepareHome } from './system/index.js';
import { startTunnel } from './tunnel.js';

interface LocalGatewayOptions {
  mode: GatewayMode;
  /** `file` keeps the apps off the screen: they write to `logs/gateway.log` under WI_HOME. */
  logs: 'inherit' | 'file';
  /** Told, in one line, when an app or the tunnel dies, and when it is back. */
  onNotice(message: string): void;
  /** Gives up a start that is under way. */
  signal?: AbortSignal;
}

export interface LocalGateway extends RunningGateway {
  /** Lets attempts in flight finish, and resolves when no process is left. */
  stop(): Promise<void>;
}

/** Starts ingest, worker and admin, with whatever they need. On failure, nothing stays running. */
export async function startLocalGateway(
  environment: Environment,
  { mode, logs, onNotice, signal }: LocalGatewayOptions,
): Promise<LocalGateway> {
  const home = environment.WI_HOME;
  const supervisor = new Supervisor(onNotice);
  const cleanUps: (() => unknown)[] = [];
  const stop = async (): Promise<void> => {
    await supervisor.stop();
    for (const cleanUp of cleanUps.splice(0)) await cleanUp();
  };
  const abandon = (): void => void supervisor.stop();
  signal?.addEventListener('abort', abandon);

  try {
    const ports = await checkPorts(environment);
    const ingestUrl = localUrl(environment.WI_HOST, ports.ingest);
    const domain = mode === 'tunnel' ? readConfig(home).ngrokDomain : undefined;
    const tunnelUrl =
      mode === 'tunnel'
        ? await supervisor.add('the tunnel', (signal) => startTunnel({ ingestUrl, domain, signal }))
        : undefined;
    const publicUrl = environment.WI_PUBLIC_URL ?? tunnelUrl ?? ingestUrl;

    const setup = await prepareApps({
      ...environment,
      WI_INGEST_PORT: ports.ingest,
      WI_ADMIN_PORT: ports.admin,
    });
    cleanUps.push(() => setup.postgres?.release());
    if (logs === 'file') prepareHome(home);
    const output = logs === 'file' ? openLog(home, 'gateway') : 'inherit';
    cleanUps.push(() => output === 'inherit' || closeSync(output));

    const run = (app: AppName): Promise<string> =>
      supervisor.add(app, (signal, previous) => {
        // A port that the system chose stays the same over a restart.
        const samePort = previous && { [portVariable(app)]: new URL(previous.url).port || '80' };
        const variables = { WI_PUBLIC_URL: publicUrl, ...samePort };
        return startApp(app, { setup, variables, output, signal });
      });
    const [adminUrl, workerUrl] = await Promise.all([run('admin'), run('worker'), run('ingest')]);

    const { adminKey, databaseUrl } = setup;
    const gateway = { pid: process.pid, mode, ingestUrl, adminUrl, workerUrl, publicUrl, adminKey };
    const withdraw = await announce(home, gateway, databaseUrl);
    return {
      ...gateway,
      stop: () => {
        withdraw();
        return stop();
      },
    };
  } catch (error) {
    await stop();
    throw error;
  } finally {
    signal?.removeEventListener('abort', abandon);
  }
}
