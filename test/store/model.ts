import type { Policy, RESULTS } from './test-store.js';

export type Body = Record<string, string | undefined>;

interface ModelDelivery {
  id: number;
  body: Body;
  isTest: boolean;
  status: 'pending' | 'delivered' | 'failed' | 'cancelled';
  attempts: number;
  /** How many of the schedule's delays it has used. */
  step: number;
  /** `early`: due, but ahead of its schedule. */
  timing: 'due' | 'early' | 'waiting';
  isUnderRetryAfter: boolean;
}

/** What the store promises, with no thought for speed. Time passes only in `passTime`, and then every wait is over. */
export class Model {
  readonly deliveries: ModelDelivery[] = [];
  /** By id: whether it was early when it was claimed. */
  readonly claimed = new Map<number, boolean>();

  constructor(public policy: Policy) {}

  get pending() {
    return this.deliveries.filter(({ status }) => status === 'pending');
  }

  get(id: number) {
    return this.deliveries.find((delivery) => delivery.id === id)!;
  }

  add(id: number, body: Body, isTest: boolean) {
    this.deliveries.push({
      id,
      body,
      isTest,
      status: 'pending',
      attempts: 0,
      step: 0,
      timing: 'due',
      isUnderRetryAfter: false,
    });
    this.deliveries.sort((one, other) => one.id - other.id);
  }

  /** Deliveries in the same group go one at a time. Undefined for one that is in none. */
  groupOf({ body, isTest }: ModelDelivery) {
    const { ordered, orderingKey } = this.policy;
    if (isTest) return orderingKey ? 'tests' : undefined;
    if (orderingKey) return `key ${body[orderingKey.replace('body.', '')]}`;
    return ordered ? 'all' : undefined;
  }

  blockerOf(delivery: ModelDelivery) {
    const group = this.groupOf(delivery);
    if (group === undefined || delivery.status !== 'pending') return undefined;
    return this.pending.find((other) => other.id < delivery.id && this.groupOf(other) === group);
  }

  claimable() {
    const busy = new Set([...this.claimed.keys()].map((id) => this.groupOf(this.get(id))));
    busy.delete(undefined);
    return this.pending
      .filter((delivery) => delivery.timing !== 'waiting' && !this.claimed.has(delivery.id))
      .filter((delivery) => !busy.has(this.groupOf(delivery)) && !this.blockerOf(delivery))
      .map(({ id }) => id);
  }

  finish(id: number, result: keyof typeof RESULTS) {
    const delivery = this.get(id);
    const wasEarly = this.claimed.get(id);
    this.claimed.delete(id);
    delivery.attempts++;
    if (result === 'delivered') delivery.status = 'delivered';
    if (delivery.status !== 'pending') return;

    if (result === 'failed') delivery.status = 'failed';
    else if (result === 'dropped') delivery.status = 'cancelled';
    else if (!wasEarly && delivery.step++ >= this.policy.retrySchedule.length) delivery.status = 'failed';
    delivery.isUnderRetryAfter = result === 'retryAfter';
    // An early attempt goes back to its scheduled time, which may have passed meanwhile.
    delivery.timing =
      wasEarly && delivery.timing === 'due' && !delivery.isUnderRetryAfter ? 'due' : 'waiting';
  }

  makeDue(why: 'replay' | 'resend') {
    for (const delivery of this.pending) {
      if (delivery.timing !== 'waiting' || (why === 'resend' && delivery.isUnderRetryAfter)) continue;
      delivery.timing = 'early';
      delivery.isUnderRetryAfter = false;
    }
  }

  passTime() {
    for (const delivery of this.deliveries)
      Object.assign(delivery, { timing: 'due', isUnderRetryAfter: false });
  }
}
