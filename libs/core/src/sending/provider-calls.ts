import { setTimeout as sleep } from 'node:timers/promises';
import type { Faults } from '../platform/logging/index.js';
import { isSuccess, type Sender } from './sender.js';

const MAX_RESULTS = 200;
const CALLS_PER_MINUTE = 10;
/** Long enough that one URL that keeps failing leaves calls for others. */
const FAILURE_KEPT_MS = 10_000;
const CALL_TIMEOUT_MS = 10_000;
/** A sender is answered within 2.5 s. A slower call goes on, so that its result is there for the retry. */
const WAIT_MS = 1500;

export abstract class SenderLoader {
  abstract load(): Promise<Sender>;
}

interface CallFailure {
  /** Fit to show to whoever sent the request. */
  problem: string;
  /** The provider has no such thing. */
  isFinal?: boolean;
}

type Result<Value> = { value: Value } | CallFailure;

/** Fetches URLs at providers' own hosts, which requests have named. Anyone can send those, so calls are few and are remembered. */
export class ProviderCalls<Value> {
  /** Least recently used first. Failures are kept apart, so that they push no result out. */
  private readonly results = new Map<string, { value: Value }>();
  private readonly recentCalls = new Map<string, { failedAtMs?: number; result: Promise<Result<Value>> }>();
  private readonly callsThisMinute = new Map<string, number>();
  private minuteStartedAtMs = -Infinity;

  constructor(
    private readonly senders: SenderLoader,
    private readonly faults: Faults,
    private readonly activity: string,
    /** Throws if the answer is not what was asked for. */
    private readonly read: (body: Buffer) => Value,
    private readonly nowMs = (): number => performance.now(),
  ) {}

  /** `endpoint` is the one whose allowance a call uses up. */
  async get(url: string, endpoint: string): Promise<Result<Value>> {
    const known = this.results.get(url);
    if (known) return this.remember(url, known);

    this.forgetOldFailures();
    if (!this.recentCalls.has(url)) {
      if (!this.mayCall(endpoint))
        return { problem: `this endpoint has had its ${CALLS_PER_MINUTE} calls to the provider this minute` };
      this.recentCalls.set(url, { result: this.call(url) });
    }
    const tooSlow = sleep(WAIT_MS, { problem: 'the provider has not answered yet' }, { ref: false });
    return Promise.race([this.recentCalls.get(url)!.result, tooSlow]);
  }

  private async call(url: string): Promise<Result<Value>> {
    const result = await this.fetch(url).catch((error) => this.failure('the call could not be made', error));
    if ('problem' in result) {
      this.recentCalls.get(url)!.failedAtMs = this.nowMs();
      return result;
    }
    this.recentCalls.delete(url);
    this.faults.clear(this.activity);
    return this.remember(url, result);
  }

  private async fetch(url: string): Promise<Result<Value>> {
    const sender = await this.senders.load();
    const outcome = await sender.send(
      { method: 'GET', url, headers: [], body: Buffer.alloc(0) },
      // The stricter rule: only public addresses.
      { owner: 'subscriber', timeoutMs: CALL_TIMEOUT_MS, needsBody: true },
    );
    if (outcome.status === undefined) return this.failure('the provider could not be reached', outcome.error);
    if (outcome.status === 404) return { problem: 'the provider answered 404', isFinal: true };
    if (!isSuccess(outcome)) return this.failure(`the provider answered ${outcome.status}`);
    try {
      return { value: this.read(outcome.body) };
    } catch (error) {
      return this.failure("the provider's answer could not be read", error);
    }
  }

  private failure(problem: string, cause: unknown = problem): CallFailure {
    this.faults.report(this.activity, cause);
    return { problem };
  }

  private remember(url: string, result: { value: Value }): { value: Value } {
    this.results.delete(url);
    this.results.set(url, result);
    if (this.results.size > MAX_RESULTS) this.results.delete(this.results.keys().next().value!);
    return result;
  }

  private forgetOldFailures(): void {
    for (const [url, { failedAtMs = Infinity }] of this.recentCalls)
      if (this.nowMs() - failedAtMs >= FAILURE_KEPT_MS) this.recentCalls.delete(url);
  }

  private mayCall(endpoint: string): boolean {
    if (this.nowMs() - this.minuteStartedAtMs >= 60_000) {
      this.minuteStartedAtMs = this.nowMs();
      this.callsThisMinute.clear();
    }
    const calls = (this.callsThisMinute.get(endpoint) ?? 0) + 1;
    this.callsThisMinute.set(endpoint, calls);
    return calls <= CALLS_PER_MINUTE;
  }
}
