import { MAX_ANSWER_BYTES } from '@webhook-it/contracts';
import { ShortLived } from '@webhook-it/core/platform/collections';
import { KEPT_RESPONSE_BYTES, type SendOptions, type WholeAnswer } from '@webhook-it/core/sending';
import { type Dispatcher, errors } from 'undici';
import type { Connection } from './connection.js';
import { DeadlinePassed, Interrupted } from './failure.js';

/** A longer answer costs less to cut off than to read, though that closes the connection. */
const READ_RESPONSE_BYTES = 64 * 1024;
const BODY_GRACE_MS = 2000;
/** A timer that is later than this means that the process was not running, as when a laptop sleeps. */
const SUSPENDED_AFTER_MS = 5000;
const NO_BODY = Buffer.alloc(0);

export interface Answer {
  status: number;
  retryAfter?: string;
  contentEncoding?: string;
  /** Its beginning, still packed. */
  body: Buffer;
  cutShort: boolean;
  whole?: WholeAnswer;
}

type Headers = Record<string, string | string[] | undefined>;

const exchangesBySignal = new WeakMap<AbortSignal, ShortLived<Exchange>>();

/** All of a destination's requests share one signal, and adding a listener to it takes longer the more it has. */
function exchangesUnder(signal: AbortSignal): ShortLived<Exchange> {
  const known = exchangesBySignal.get(signal);
  if (known) return known;
  const exchanges = new ShortLived<Exchange>();
  exchangesBySignal.set(signal, exchanges);
  signal.addEventListener('abort', () => [...exchanges].forEach((exchange) => exchange.abort()));
  return exchanges;
}

/** One request and its answer. Once a status has come it is the result, whatever becomes of the body. */
export class Exchange implements Dispatcher.DispatchHandler {
  private status?: number;
  private headers?: Headers;
  private readonly chunks: Buffer[] = [];
  private bytesRead = 0;
  private timer?: NodeJS.Timeout;
  private hasStarted = false;
  private isSettled = false;

  constructor(
    private readonly connection: Connection,
    private readonly deadlineMs: number,
    private readonly options: Pick<SendOptions, 'needsBody' | 'isAwaited' | 'signal'>,
    private readonly settle: (result: Answer | Error) => void,
  ) {
    this.giveUpAt(deadlineMs);
    if (options.signal) exchangesUnder(options.signal).add(this);
  }

  abort(): void {
    this.giveUp(new Interrupted('the request was aborted'));
  }

  onRequestStart(): void {
    this.hasStarted = true;
  }

  onResponseStart(_: unknown, status: number, headers: Headers): void {
    if (status < 200) return;
    this.status = status;
    this.headers = headers;
    if (!this.options.needsBody && !this.options.isAwaited)
      this.giveUpAt(Math.min(performance.now() + BODY_GRACE_MS, this.deadlineMs));
  }

  onResponseData(_: unknown, chunk: Buffer): void {
    const { isAwaited } = this.options;
    if (isAwaited || this.bytesRead < KEPT_RESPONSE_BYTES || this.headers?.['content-encoding'])
      this.chunks.push(chunk);
    this.bytesRead += chunk.length;
    if (this.bytesRead > (isAwaited ? MAX_ANSWER_BYTES : READ_RESPONSE_BYTES))
      this.finish(new Error('the answer is too long'));
  }

  onResponseEnd(): void {
    // A receiver that says 200 first and reads afterwards must still get the whole body.
    if (!this.connection.isSending || this.status! >= 300) return this.finish();
    this.giveUpAt(this.deadlineMs);
    this.connection.afterSending(() => this.finish());
  }

  onResponseError(_: unknown, error: Error): void {
    // The receiver has acted on the request, so headers that the parser refuses are no reason to send it again.
    if (error instanceof errors.HTTPParserError || error instanceof errors.HeadersOverflowError)
      this.status ??= this.connection.answer.status;
    this.finish(error);
  }

  private giveUpAt(atMs: number): void {
    if (this.isSettled) return;
    clearTimeout(this.timer);
    const onTime = (): void => {
      const wasSuspended = performance.now() - atMs > SUSPENDED_AFTER_MS;
      this.giveUp(wasSuspended ? new Interrupted('the process was suspended') : new DeadlinePassed());
    };
    this.timer = setTimeout(onTime, Math.ceil(atMs - performance.now()));
  }

  /** Node runs timers before it reads sockets. One more turn of the event loop reads an answer that is waiting. */
  private giveUp(error: Error): void {
    if (this.hasStarted) setImmediate(() => this.finish(error));
    else this.finish(error);
  }

  private finish(error?: Error): void {
    if (this.isSettled) return;
    this.isSettled = true;
    clearTimeout(this.timer);
    if (this.options.signal) exchangesUnder(this.options.signal).delete(this);
    if (error || this.connection.isSending) this.connection.close();
    if (this.status === undefined) return this.settle(error ?? new Error('the answer had no status'));

    const body = this.bytesRead > 0 ? Buffer.concat(this.chunks) : NO_BODY;
    const isWanted = this.options.isAwaited && error === undefined;
    this.settle({
      status: this.status,
      retryAfter: this.header('retry-after'),
      contentEncoding: this.header('content-encoding'),
      body,
      cutShort: error !== undefined,
      whole: isWanted ? { status: this.status, headers: this.allHeaders(), body } : undefined,
    });
  }

  private allHeaders(): string[] {
    return Object.entries(this.headers ?? {}).flatMap(([name, values = []]) =>
      [values].flat().flatMap((value) => [name, value]),
    );
  }

  private header(name: string): string | undefined {
    const value = this.headers?.[name];
    return Array.isArray(value) ? value[0] : value;
  }
}
