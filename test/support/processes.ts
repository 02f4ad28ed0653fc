import type { ChildProcess } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** The checkout. Tests and benchmarks run from there. */
export const ROOT = process.cwd();

/** The environment without the developer's own gateway settings. */
export const cleanEnv = () =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('WI_')));

/** Holding the UDP port of the same number tells every test process that this one is spoken for. */
async function claim(port: number) {
  const socket = createSocket('udp4').bind(port, '127.0.0.1').unref();
  return once(socket, 'listening').catch(() => void socket.close());
}

async function canListen(port: number) {
  const server = createServer().listen(port, '127.0.0.1');
  if (!(await once(server, 'listening').catch(() => false))) return false;
  await new Promise((closed) => server.close(closed));
  return true;
}

/**
 * A port that stays free while its server starts or restarts: no other test gets it while this process
 * lives, and it is below the range that the system gives to outgoing connections.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 22_000);
    if ((await claim(port)) && (await canListen(port))) return port;
  }
}

/** Resolves with the first truthy value. A check that throws counts as not yet. */
export async function until<Value>(what: string, check: () => Value | Promise<Value>, timeoutMs = 30_000) {
  const deadline = Date.now() + timeoutMs;
  for (let cause; ; await sleep(20)) {
    try {
      const value = await check();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > deadline) throw new Error(`timed out waiting for ${what}`, { cause });
  }
}

export async function endProcess(child: ChildProcess | undefined, signal: NodeJS.Signals) {
  if (!child?.pid || child.exitCode !== null || child.signalCode !== null) return;
  const exited = once(child, 'exit');
  child.kill(signal);
  await exited;
}
