import 'reflect-metadata';
import type { AddressInfo } from 'node:net';
import type { Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { causeOf, type Logger } from '@webhook-it/core/platform/logging';
import { succeedsWithin } from '@webhook-it/core/platform/timing';
import { prepareDatabase } from '../database/index.js';
import { createLogger } from '../observability/index.js';
import {
  type AppName,
  localUrl,
  readEnvironment,
  serverSettings,
  type Settings,
  StartupError,
} from '../settings/index.js';
import { leaveLoadBalancer } from './leave-load-balancer.js';
import { RuntimeModule } from './runtime.module.js';

interface AppDefinition {
  name: AppName;
  module: Type;
  adapter?: (settings: Settings) => FastifyAdapter;
  /** Runs before the app listens. Nest's own body parsers are off: an app that reads bodies adds its own here. */
  configure?: (app: NestFastifyApplication) => void | Promise<void>;
  /** Runs first on the way down, and finishes whatever must not be cut short. */
  finishWork?: (app: NestFastifyApplication) => Promise<void>;
}

/** Closing connections to a server that is away can hang, and nothing depends on it. */
const CLOSE_TIMEOUT_MS = 2000;
const SLOW_MIGRATION_MS = 3000;

/** Runs an app until SIGINT, SIGTERM, or the end of the parent that forked it. */
export async function runApp(definition: AppDefinition): Promise<void> {
  const stopRequested = new Promise((resolve) => {
    for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP', 'disconnect']) process.on(event, resolve);
    if (process.send && !process.connected) resolve('disconnect');
  });

  const app = await Promise.race([
    start(definition).catch(reportFailure),
    stopRequested.then(() => undefined),
  ]);
  const cause = await stopRequested;
  if (app) {
    if (cause === 'SIGTERM' && definition.name !== 'worker') await leaveLoadBalancer(app);
    await definition.finishWork?.(app);
    await succeedsWithin(CLOSE_TIMEOUT_MS, app.close());
  }
  process.exit(0);
}

async function start(definition: AppDefinition): Promise<NestFastifyApplication> {
  const { name, module, adapter = () => new FastifyAdapter(), configure } = definition;
  const settings = serverSettings(readEnvironment());
  const logger = createLogger(name, settings);
  const box = await prepareDatabase(settings.databaseUrl, settings, tellIfSlow(logger));

  const root = { module, imports: [RuntimeModule.with(name, settings, logger, box)] };
  const options = { logger: false, abortOnError: false, bodyParser: false } as const;
  const app = await NestFactory.create<NestFastifyApplication>(root, adapter(settings), options);
  await configure?.(app);

  const url = await listen(app, name, settings);
  if (process.connected) process.send?.({ ready: true, url });
  else logger.info({}, `${name} is listening on ${url}`);
  return app;
}

/** Setting up a new database takes a moment and needs no comment. An upgrade that takes longer says what it is doing. */
function tellIfSlow(logger: Logger): (message: string) => void {
  const startedAtMs = performance.now();
  return (message) =>
    logger[performance.now() - startedAtMs > SLOW_MIGRATION_MS ? 'info' : 'debug']({}, message);
}

async function listen(
  app: NestFastifyApplication,
  name: AppName,
  { host, ports }: Settings,
): Promise<string> {
  await app.init();
  try {
    await app.listen(ports[name], host);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const portSetting = `WI_${name.toUpperCase()}_PORT`;
    if (code === 'EADDRINUSE')
      throw new StartupError(`port ${ports[name]} is already in use; free it or set ${portSetting}`);
    throw new StartupError(
      `cannot listen on ${host}:${ports[name]} (${code}); check WI_HOST and ${portSetting}`,
    );
  }
  return localUrl(host, (app.getHttpServer().address() as AddressInfo).port);
}

async function reportFailure(error: unknown): Promise<never> {
  const failed = error instanceof StartupError ? error.message : ((error as Error).stack ?? causeOf(error));
  if (process.connected) await new Promise((sent) => process.send?.({ failed }, sent));
  else console.error(failed);
  process.exit(1);
}
