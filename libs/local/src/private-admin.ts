import { closeSync } from 'node:fs';
import { type Environment, localUrl } from '@webhook-it/runtime/settings';
import { prepareApps } from './app-environment.js';
import { startApp } from './app-process.js';
import { openLog } from './system/index.js';

interface PrivateAdmin {
  url: string;
  adminKey: string;
  stop(): Promise<void>;
}

/** An admin app on a free loopback port, for a command that finds no gateway running. It delivers nothing. */
export async function startPrivateAdmin(environment: Environment): Promise<PrivateAdmin> {
  const setup = await prepareApps(environment);
  const log = setup.postgres && openLog(environment.WI_HOME, 'gateway');
  try {
    const admin = await startApp('admin', {
      setup,
      output: log ?? process.stderr.fd,
      detached: true,
      variables: {
        WI_HOST: '127.0.0.1',
        WI_ADMIN_PORT: '0',
        WI_PUBLIC_URL: environment.WI_PUBLIC_URL ?? localUrl(environment.WI_HOST, environment.WI_INGEST_PORT),
        WI_LOG_LEVEL: 'error',
        // A project's OTEL_* variables are meant for its own app, and must not fail a `wi apply` in its postinstall.
        OTEL_SDK_DISABLED: 'true',
      },
    });
    const stop = async (): Promise<void> => {
      await admin.stop();
      await setup.postgres?.release();
    };
    return { url: admin.url, adminKey: setup.adminKey, stop };
  } catch (error) {
    await setup.postgres?.release();
    throw error;
  } finally {
    if (log) closeSync(log);
  }
}
