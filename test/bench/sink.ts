import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Ledger } from './ledger.js';
import { onMessages } from './wire.js';

const OK = Buffer.from('HTTP/1.1 200 OK\r\nContent-Length: 0\r\nKeep-Alive: timeout=60\r\n\r\n');

/** The receiver. It ticks off each event by the number at the end of its body. */
export class Sink {
  ledger?: Ledger;
  requestCount = 0;
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (socket) => this.serve(socket));

  private constructor(private readonly delayMs: number) {}

  /** With a delay of Infinity it never answers. */
  static async start(delayMs = 0) {
    const sink = new Sink(delayMs);
    await once(sink.server.listen({ host: '127.0.0.1', port: 0, backlog: 4096 }), 'listening');
    return sink;
  }

  get url() {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`;
  }

  async stop() {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private serve(socket: Socket) {
    this.sockets.add(socket);
    socket.on('error', () => undefined).on('close', () => this.sockets.delete(socket));
    onMessages(socket, (_head, _size, tail) => {
      this.requestCount++;
      this.ledger?.arrive(Number(/"n":"(\d+)"/.exec(tail)![1]));
      if (this.delayMs === 0) socket.write(OK);
      else if (this.delayMs < Infinity) setTimeout(() => socket.write(OK), this.delayMs);
    });
  }
}
