/** Timers fire late, and this much lost time may be made up for. */
const CATCH_UP_MS = 20;

/** Spaces requests evenly, so that a rate limit never lets a burst through. */
export class Pacer {
  private lastSlotAtMs = -Infinity;

  constructor(
    /** Carried over from the destination's last holder. */
    private firstSlotAtMs: number,
  ) {}

  waitMs(ratePerSecond: number | null, nowMs: number): number {
    return ratePerSecond === null ? 0 : Math.max(this.nextSlotAtMs(ratePerSecond) - nowMs, 0);
  }

  take(ratePerSecond: number | null, nowMs: number): void {
    if (ratePerSecond === null) return;
    const slotAtMs = this.nextSlotAtMs(ratePerSecond);
    this.lastSlotAtMs = nowMs - slotAtMs > CATCH_UP_MS ? nowMs : slotAtMs;
    this.firstSlotAtMs = -Infinity;
  }

  private nextSlotAtMs(ratePerSecond: number): number {
    return Math.max(this.firstSlotAtMs, this.lastSlotAtMs + 1000 / ratePerSecond);
  }
}
