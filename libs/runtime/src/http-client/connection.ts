import type { Socket } from 'node:net';
import type { Message } from '@webhook-it/core/platform/messages';
import { type buildConnector, Client, type Dispatcher } from 'undici';
import { AnswerStart } from './answer-start.js';

/** Node's own 16 KiB would cut off an answer with large cookies. */
const MAX_ANSWER_HEADER_BYTES = 128 * 1024;
const MAX_KEEP_ALIVE_MS = 60_000;
const STALLED_AFTER_MS = 2000;

type OpenSocket = (target: buildConnector.Options, signal: AbortSignal) => Promise<Socket>;

/** One socket to a receiver, for one request at a time. */
export class Connection {
  /** Of the latest request. */
  answer = new AnswerStart();
  /** The latest request went over a socket that had carried another. */
  isReused = false;
  onSocketClosed?: () => void;

  private readonly client: Client;
  private readonly closing = new AbortController();
  private socket?: Socket;

  constructor(origin: string, open: OpenSocket) {
    this.client = new Client(origin, {
      connect: (target, callback) =>
        void open(target, this.closing.signal).then(
          (socket) => callback(null, this.adopt(socket)),
          (error: Error) => callback(error, null),
        ),
      maxHeaderSize: MAX_ANSWER_HEADER_BYTES,
      keepAliveMaxTimeout: MAX_KEEP_ALIVE_MS,
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  get isOpen(): boolean {
    return this.socket?.destroyed === false;
  }

  /** Some of the request has yet to leave. */
  get isSending(): boolean {
    return this.isOpen && this.socket!.writableLength > 0;
  }

  send({ method, headers, body }: Message, path: string, handler: Dispatcher.DispatchHandler): void {
    this.answer = new AnswerStart();
    this.isReused = this.isOpen;
    this.client.dispatch({ method, path, headers: headers as string[], body }, handler);
  }

  /** Calls back once the rest of the request has left, or the receiver has stopped taking it. */
  afterSending(callback: () => void): void {
    const socket = this.socket!;
    const done = (): void => {
      socket.off('drain', done).off('close', done).setTimeout(0, done);
      callback();
    };
    socket.on('drain', done).on('close', done).setTimeout(STALLED_AFTER_MS, done);
  }

  /** At once, even while it is connecting. */
  close(): void {
    this.closing.abort();
    this.socket?.destroy();
    void this.client.destroy();
  }

  private adopt(socket: Socket): Socket {
    this.socket = socket;
    this.isReused = false;
    socket.once('close', () => this.socket === socket && this.onSocketClosed?.());
    // TLS 1.3 refuses a client certificate after the handshake. Left open, the socket would report only its closing.
    socket.once('error', (error: NodeJS.ErrnoException) => {
      if (error.code?.includes('_ALERT_') && !this.answer.hasBegun) socket.destroy(error);
    });

    const push = socket.push.bind(socket);
    socket.push = (chunk: Buffer | null): boolean => {
      const bytes = chunk && this.answer.filter(chunk);
      return chunk && !bytes ? true : push(bytes);
    };
    readOnAfterFailedWrites(socket);
    return socket;
  }
}

type WriteCallback = (error?: NodeJS.ErrnoException | null) => void;

/**
 * A receiver may answer and close before it has read the whole request. Node would destroy the socket at the failed
 * write, with the answer unread. Left alone, the reading side gets the answer and then reports the closure itself.
 */
function readOnAfterFailedWrites(socket: Socket): void {
  const unlessClosed =
    (callback: WriteCallback): WriteCallback =>
    (error) => {
      if (error?.code !== 'EPIPE' && error?.code !== 'ECONNRESET') callback(error);
    };
  const write = socket._write.bind(socket);
  const writev = socket._writev!.bind(socket);
  socket._write = (chunk, encoding, callback) => write(chunk, encoding, unlessClosed(callback));
  socket._writev = (chunks, callback) => writev(chunks, unlessClosed(callback));
}
