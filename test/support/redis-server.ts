import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { Redis } from 'ioredis';
import { endProcess, freePort, until } from './processes.js';

/** A real Redis of the test's own. It saves nothing, so it always restarts empty. */
export class RedisServer {
  process?: ChildProcess;

  private constructor(readonly port: number) {}

  static async create() {
    const server = new RedisServer(await freePort());
    await server.start();
    return server;
  }

  get url() {
    return `redis://127.0.0.1:${this.port}`;
  }

  async start() {
    const options = ['--port', String(this.port), '--bind', '127.0.0.1', '--save', ''];
    this.process = spawn('redis-server', options, { cwd: tmpdir(), stdio: 'ignore' });
    await once(this.process, 'spawn');
    await until('Redis to start', () => this.command('PING'));
  }

  async command(name: string, ...values: string[]) {
    const client = new Redis(this.url, { retryStrategy: () => null }).on('error', () => undefined);
    try {
      return await client.call(name, ...values);
    } finally {
      client.disconnect();
    }
  }

  stop() {
    return endProcess(this.process, 'SIGKILL');
  }
}
