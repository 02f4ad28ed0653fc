/** When each numbered event was due to be sent, was acknowledged and arrived, all on one clock. */
export class Ledger {
  readonly sentAtMs: Float64Array;
  readonly acknowledgedAtMs: Float64Array;
  readonly arrivedAtMs: Float64Array;
  readonly complete: Promise<void>;
  arrived = 0;
  repeats = 0;
  private finish!: () => void;

  constructor(readonly count: number) {
    this.sentAtMs = new Float64Array(count);
    this.acknowledgedAtMs = new Float64Array(count);
    this.arrivedAtMs = new Float64Array(count);
    this.complete = new Promise((resolve) => (this.finish = resolve));
  }

  arrive(number: number) {
    if (this.arrivedAtMs[number] !== 0) return void this.repeats++;
    this.arrivedAtMs[number] = performance.now();
    if (++this.arrived === this.count) this.finish();
  }

  /** Both count from when the request was due, so that a stall cannot hide by holding requests back. */
  latencies(from = 0, to = this.count) {
    const since = (times: Float64Array) =>
      times
        .slice(from, to)
        .map((atMs, index) => atMs - this.sentAtMs[from + index]!)
        .sort();
    const [acknowledgement, arrival] = [since(this.acknowledgedAtMs), since(this.arrivedAtMs)];
    const at = (sorted: Float64Array, share: number) => sorted[Math.floor(sorted.length * share)]!;
    return {
      ackP50Ms: at(acknowledgement, 0.5),
      ackP99Ms: at(acknowledgement, 0.99),
      arrivalP50Ms: at(arrival, 0.5),
      arrivalP99Ms: at(arrival, 0.99),
    };
  }
}
