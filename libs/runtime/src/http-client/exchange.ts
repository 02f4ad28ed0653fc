import { KEPT_RESPONSE_BYTES, type Outcome } from '@webhook-it/core/sending';
import type { Dispatcher } from 'undici';

/** A longer answer costs less to cut off than to read, though that closes the connection. */
const READ_RESPONSE_BYTES = 64 * 1024;
const BODY_GRACE_MS = 2000;
const NO_BODY = Buffer.alloc(0);

export class DeadlinePassed extends Error {}

/** One request and its answer. Once a status has come it is the result, whatever becomes of the body. */
export class Exchange implements Dispatcher.DispatchHandler {
  private controller?: Dispatcher.DispatchController;
  private status?: number;
  private retryAfter?: string;
  private readonly chunks: Buffer[] = [];
  private bytesRead = 0;
  private timer?: NodeJS.Timeout;
  private isSettled = false;

  constructor(
    private readonly deadlineMs: number,
    private readonly needsBody: boolean,
    private readonly settle: (result: Outcome | Error) => void,
  ) {
    this.giveUpIn(deadlineMs - performance.now());
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.controller = controller;
    // The deadline passed while connecting: the attempt is recorded as failed, so it must not be sent.
    if (this.isSettled) controller.abort(new DeadlinePassed());
  }

  onResponseStart(_: unknown, status: number, headers: Record<string, string | string[] | undefined>): void {
    if (status < 200) return;
    const retryAfter = headers['retry-after'];
    this.status = status;
    this.retryAfter = Array.isArray(retryAfter) ? retryAfter[0] : retryAfter;
    if (!this.needsBody) this.giveUpIn(Math.min(BODY_GRACE_MS, this.deadlineMs - performance.now()));
  }

  onResponseData(_: unknown, chunk: Buffer): void {
    if (this.bytesRead < KEPT_RESPONSE_BYTES) this.chunks.push(chunk);
    this.bytesRead += chunk.length;
    if (this.bytesRead > READ_RESPONSE_BYTES) this.abort(new Error('the answer is too long'));
  }

  onResponseEnd(): void {
    this.finish();
  }

  onResponseError(_: unknown, error: Error): void {
    this.finish(error);
  }

  private giveUpIn(delayMs: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.abort(new DeadlinePassed()), Math.ceil(delayMs));
  }

  private abort(error: Error): void {
    this.finish(error);
    this.controller?.abort(error);
  }

  private finish(error?: Error): void {
    if (this.isSettled) return;
    this.isSettled = true;
    clearTimeout(this.timer);
    if (this.status === undefined) return this.settle(error ?? new Error('the answer had no status'));

    const body =
      this.bytesRead > 0
        ? Buffer.concat(this.chunks, Math.min(this.bytesRead, KEPT_RESPONSE_BYTES))
        : NO_BODY;
    this.settle({ status: this.status, retryAfter: this.retryAfter, body, cutShort: error !== undefined });
  }
}
