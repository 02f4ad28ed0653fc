import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import { GatewayError } from '@webhook-it/contracts';
import { GatewayOptions } from '@webhook-it/core/platform/options';
import { type Upload, UploadBudget } from './upload-budget.js';

interface ReceivedBody {
  body: Buffer;
  /** The body counts against the memory until this is called. */
  release: () => void;
}

/** Reads bodies as bytes, within the size limit and the memory set aside for them. */
@Injectable()
export class UploadReader {
  private readonly budget: UploadBudget;

  constructor(private readonly options: GatewayOptions) {
    this.budget = new UploadBudget(options.maxBodyBytes);
    setInterval(() => this.budget.evictStalled(performance.now()), 2000).unref();
  }

  read(request: IncomingMessage): Promise<ReceivedBody> {
    return new Promise((resolve, reject) => {
      const length = Number(request.headers['content-length']);
      if (length > this.options.maxBodyBytes) throw this.refusal('large');

      const nowMs = performance.now();
      const chunks: Buffer[] = [];
      const release = (): void => this.budget.release(upload);
      const refuse = (why: Parameters<UploadReader['refusal']>[0]): void => {
        request.off('data', onData);
        chunks.length = 0;
        release();
        reject(this.refusal(why));
      };
      const onData = (chunk: Buffer): void => {
        if (upload.bytes + chunk.length > this.options.maxBodyBytes) refuse('large');
        else if (this.budget.take(upload, chunk.length, performance.now())) chunks.push(chunk);
        else refuse('crowded');
      };

      const upload: Upload = {
        bytes: 0,
        promisedBytes: length || Infinity,
        startedAtMs: nowMs,
        lastByteAtMs: nowMs,
        evict: refuse,
      };
      // Entered with no bytes, so that a sender who never sends any is timed out too.
      this.budget.enter(upload);
      request.on('data', onData);
      request.on('error', () => refuse('broken'));
      request.on('end', () => {
        upload.evict = undefined;
        resolve({ body: chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks), release });
        chunks.length = 0;
      });
    });
  }

  private refusal(why: 'large' | 'crowded' | 'stalled' | 'broken'): GatewayError {
    switch (why) {
      case 'large':
        return new GatewayError(
          'too_large',
          `the body is over the limit of ${this.options.maxBodyBytes} bytes`,
        );
      case 'crowded':
        return new GatewayError('unavailable', 'too much is waiting to be written; try again', 1);
      case 'stalled':
        return new GatewayError('timed_out', 'the body stopped arriving');
      case 'broken':
        return new GatewayError('invalid', 'the connection closed before the end of the body');
    }
  }
}
