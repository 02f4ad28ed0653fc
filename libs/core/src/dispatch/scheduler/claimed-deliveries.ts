import { ShortLived } from '../../platform/collections/index.js';
import { OUT_OF_ORDER } from '../../store/index.js';
import type { MemoryBudget } from './memory-budget.js';
import { type SocketBudget, SocketShare } from './socket-budget.js';
import type { Schedulable } from './types.js';

/** A receiver that took longer, or has been silent for longer, is treated as one that may hang. */
const PROMPT_ANSWER_MS = 2000;

export interface Budgets {
  sockets: SocketBudget;
  memory: MemoryBudget;
}

/** What a worker has claimed for one destination (ready, then in flight, then being recorded), and what that costs. */
export class ClaimedDeliveries<Delivery extends Schedulable> {
  /** All of them. A claim skips these, since they still look pending in the database. */
  readonly all = new ShortLived<Delivery>();
  /** Under a strict order, one delivery has its turn from its start until it is recorded. The next ones wait here. */
  isStrict = false;
  /** What the claim that is under way returns may not follow on what is here. */
  isClaimOutdated = false;
  private hasTurn?: Delivery;
  private ready: { delivery: Delivery; claimedAtMs: number }[] = [];
  /** When each request in flight started, by its delivery's id, oldest first. */
  private readonly startTimes = new Map<number, number>();
  private readonly share: SocketShare;
  private bytes = 0;
  private lastEndedAtMs = -Infinity;
  private wasLastPrompt = false;

  constructor(
    destinationId: string,
    private readonly budgets: Budgets,
  ) {
    this.share = new SocketShare(destinationId);
  }

  get readyCount(): number {
    return this.ready.length;
  }

  /** The first of the ready deliveries that its order lets start. */
  get next(): Delivery | undefined {
    return this.ready[this.nextIndex]?.delivery;
  }

  get hasAnyInOrder(): boolean {
    return this.hasTurn !== undefined || this.ready.some(({ delivery }) => this.isInOrder(delivery));
  }

  get inFlightCount(): number {
    return this.startTimes.size;
  }

  get unrecordedCount(): number {
    return this.all.size - this.ready.length - this.startTimes.size;
  }

  get availableBytes(): number {
    return this.budgets.memory.allowance(this.bytes);
  }

  /** More bodies must not be claimed behind one that waits for memory, or they would take that memory. */
  get isWaitingForBody(): boolean {
    return this.ready.at(-1)?.delivery.body === null;
  }

  /** Since when requests have been in flight with none ending. */
  get silentSinceMs(): number | undefined {
    const oldest = this.startTimes.values().next().value;
    return oldest === undefined ? undefined : Math.max(oldest, this.lastEndedAtMs);
  }

  availableSockets(nowMs: number): number {
    const isSilent = this.startTimes.size > 0 && nowMs - this.lastEndedAtMs > PROMPT_ANSWER_MS;
    return this.budgets.sockets.available(this.share, this.wasLastPrompt && !isSilent);
  }

  /** Queues for a first socket while it has work and can get none. Says whether it is waiting. */
  queueForSocket(hasWork: boolean, nowMs: number): boolean {
    if (this.startTimes.size > 0) return false;
    const mustWait = hasWork && this.availableSockets(nowMs) === 0;
    if (mustWait) this.budgets.sockets.wait(this.share);
    else if (!hasWork) this.budgets.sockets.stopWaiting(this.share);
    return mustWait;
  }

  add(deliveries: readonly Delivery[], claimedAtMs: number): void {
    for (const delivery of deliveries) {
      this.all.add(delivery);
      this.ready.push({ delivery, claimedAtMs });
      if (delivery.body) this.useBytes(delivery.size);
    }
  }

  /** The next ready delivery, if there is a socket for it and memory for its body. */
  startNext(nowMs: number): Delivery | undefined {
    const delivery = this.next;
    if (!delivery || this.availableSockets(nowMs) === 0) return undefined;
    if (!delivery.body) {
      if (!this.budgets.memory.admits(delivery.size, this.bytes)) return undefined;
      this.useBytes(delivery.size);
    }
    const { nextIndex } = this;
    if (nextIndex === 0) this.ready.shift();
    else this.ready.splice(nextIndex, 1);
    if (this.isInOrder(delivery)) this.hasTurn = delivery;
    this.budgets.sockets.take(this.share);
    this.startTimes.set(delivery.id, nowMs);
    return delivery;
  }

  /** Frees its socket and its body, and answers with the time at which it started. */
  endRequest(delivery: Delivery, hasSucceeded: boolean, nowMs: number): number {
    const startedAtMs = this.startTimes.get(delivery.id)!;
    this.startTimes.delete(delivery.id);
    this.budgets.sockets.release(this.share);
    delivery.body = null;
    this.useBytes(-delivery.size);
    this.lastEndedAtMs = nowMs;
    this.wasLastPrompt = hasSucceeded && nowMs - startedAtMs < PROMPT_ANSWER_MS;
    return startedAtMs;
  }

  /** The database has its new state. If it is still pending, those behind it in a strict order must wait for it. */
  settle(delivery: Delivery, isPending: boolean): void {
    this.all.delete(delivery);
    if (delivery !== this.hasTurn) return;
    this.hasTurn = undefined;
    if (!isPending) return;
    this.putBackIfOlderThan(Infinity);
    this.isClaimOutdated = true;
  }

  /** Lets go of all that is ready, if the first of it was claimed before `timeMs`. Says whether it did. */
  putBackIfOlderThan(timeMs: number): boolean {
    if (!this.ready[0] || this.ready[0].claimedAtMs >= timeMs) return false;
    for (const { delivery } of this.ready) {
      this.all.delete(delivery);
      if (delivery.body) this.useBytes(-delivery.size);
    }
    this.ready = [];
    this.isClaimOutdated = this.isStrict;
    return true;
  }

  private get nextIndex(): number {
    return this.hasTurn ? this.ready.findIndex(({ delivery }) => !this.isInOrder(delivery)) : 0;
  }

  private isInOrder({ orderingKey }: Delivery): boolean {
    return this.isStrict && orderingKey !== OUT_OF_ORDER;
  }

  private useBytes(bytes: number): void {
    this.bytes += bytes;
    this.budgets.memory.usedBytes += bytes;
  }
}
