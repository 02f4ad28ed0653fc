import { MAX_ANSWER_BYTES } from '@webhook-it/contracts';
import type { WholeAnswer } from '../sending/index.js';
import type { PassedAnswer } from './answer-messages.js';

type GivenAnswer = PassedAnswer & { answer: WholeAnswer };

const NO_BYTES = Buffer.alloc(0);

/** One sender's wait for the first answer among its awaited deliveries. Results may come before `expect` is called. */
export class SenderWait {
  /** Undefined once no answer can come in time. */
  readonly result: Promise<GivenAnswer | undefined>;
  isOver = false;
  private settle!: (given?: GivenAnswer) => void;
  private readonly unanswered = new Set<number>();
  /** By delivery, what has come of a body that comes in parts. */
  private readonly beginnings = new Map<number, Buffer>();
  private expected = Infinity;
  private readonly timer: NodeJS.Timeout;

  constructor(timeoutMs: number) {
    this.result = new Promise((resolve) => (this.settle = resolve));
    // After a pause of this process, timers run before sockets are read, where the answer may be waiting.
    this.timer = setTimeout(() => setImmediate(() => this.end()), Math.max(timeoutMs, 0));
  }

  /** No attempt is awaited any more. */
  get hasHeardAll(): boolean {
    return this.unanswered.size >= this.expected;
  }

  /** This many deliveries are awaited. */
  expect(count: number): void {
    this.expected = count;
    if (this.hasHeardAll) this.end();
  }

  take({ deliveryId, answer, offset = 0, hasMore }: PassedAnswer): void {
    const beginning = this.beginnings.get(deliveryId) ?? NO_BYTES;
    this.beginnings.delete(deliveryId);
    if (answer && offset === beginning.length && offset + answer.body.length <= MAX_ANSWER_BYTES) {
      const body = Buffer.concat([beginning, answer.body]);
      if (hasMore) this.beginnings.set(deliveryId, body);
      else this.end({ deliveryId, answer: { ...answer, body } });
      return;
    }
    this.unanswered.add(deliveryId);
    if (this.hasHeardAll) this.end();
  }

  end(given?: GivenAnswer): void {
    this.isOver = true;
    clearTimeout(this.timer);
    this.settle(given);
  }
}
