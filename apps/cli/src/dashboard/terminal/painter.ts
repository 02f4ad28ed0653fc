import type { Store } from '../session/store.js';
import { renderFrame } from '../view/dashboard.js';
import type { Screen } from './screen.js';

const MIN_PAUSE_MS = 30;
/** News from the gateway may keep us drawing a fifth of the time. The rest is left for keys. */
const PAUSE_PER_FRAME_TIME = 4;

/** Draws the state when it changes, at a pace that no flood of events can raise. */
export class Painter {
  private timer?: NodeJS.Timeout;
  private restedAtMs = 0;

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
  ) {
    store.subscribe(() => this.paintWhenRested());
    setInterval(() => this.advanceCountdowns(), 1000).unref();
    this.paint();
  }

  /** For a key, which should show without delay. Keys that came together still share one frame. */
  paintAtOnce(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.paint()).unref();
  }

  /** Every row, at the terminal's present size. */
  repaint(): void {
    this.screen.invalidate();
    this.store.set({ size: this.screen.size });
    this.paintWhenRested();
  }

  private advanceCountdowns(): void {
    if (this.store.state.events.items.some(({ nextAttemptAt }) => nextAttemptAt)) this.paintWhenRested();
  }

  private paintWhenRested(): void {
    this.timer ??= setTimeout(() => this.paint(), Math.max(0, this.restedAtMs - performance.now())).unref();
  }

  private paint(): void {
    this.timer = undefined;
    const startedAtMs = performance.now();
    this.screen.paint(renderFrame(this.store.state, Date.now()));
    const endedAtMs = performance.now();
    this.restedAtMs = endedAtMs + Math.max(MIN_PAUSE_MS, (endedAtMs - startedAtMs) * PAUSE_PER_FRAME_TIME);
  }
}
