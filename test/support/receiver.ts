import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { freePort, until } from './processes.js';

export interface Received {
  method: string;
  url: string;
  headers: IncomingHttpHeaders & Record<string, string>;
  rawHeaders: string[];
  body: Buffer;
  atMs: number;
}

/** Return a status to answer with it, or nothing after answering through `response` (or to leave the request hanging). */
export type Responder = (request: Received, response: ServerResponse) => unknown;

/** A destination on loopback that records what it gets. */
export class Receiver {
  readonly requests: Received[] = [];
  readonly server;
  private taken = 0;

  private constructor(
    public respond: Responder,
    readonly port: number,
    private readonly options: { host?: string; tls?: { key: string; cert: string } },
  ) {
    const onRequest = (request: IncomingMessage, response: ServerResponse) =>
      void this.handle(request, response);
    // It closes no idle connection: after a stall it would close one on which a request is waiting.
    const limits = { maxHeaderSize: 256 * 1024, keepAliveTimeout: 0 };
    this.server = options.tls
      ? createSecureServer({ ...limits, ...options.tls }, onRequest)
      : createServer(limits, onRequest);
  }

  static async start(respond: Responder = () => 200, options: Receiver['options'] = {}) {
    const receiver = new Receiver(respond, await freePort(), options);
    await receiver.listen();
    return receiver;
  }

  get url() {
    return `${this.options.tls ? 'https' : 'http'}://127.0.0.1:${this.port}`;
  }

  /** Also starts it again after `close`, on the same port. */
  async listen() {
    await once(this.server.listen(this.port, this.options.host ?? '127.0.0.1'), 'listening');
  }

  async close() {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.server.closeAllConnections();
    await closed;
  }

  /** The oldest request that no earlier call returned, once it has come. */
  next() {
    const index = this.taken++;
    return until(`request ${index + 1} at the receiver`, () => this.requests[index]);
  }

  async received(count: number) {
    await until(`${count} requests at the receiver`, () => this.requests.length >= count);
    return this.requests;
  }

  private async handle(request: IncomingMessage, response: ServerResponse) {
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    const { method, url, headers, rawHeaders } = request;
    const received = { method, url, headers, rawHeaders, body, atMs: Date.now() } as Received;
    this.requests.push(received);
    const status = await this.respond(received, response);
    if (typeof status === 'number') response.writeHead(status).end();
  }
}
