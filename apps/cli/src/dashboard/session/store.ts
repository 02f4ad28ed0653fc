import { isDeepStrictEqual } from 'node:util';
import { type State, withNotice } from '../state/state.js';
import type { Tone } from '../text/line.js';

/** The dashboard's one piece of mutable state. */
export class Store {
  private readonly listeners: (() => void)[] = [];

  constructor(private current: State) {}

  get state(): State {
    return this.current;
  }

  update(change: (state: State) => State): void {
    const before = this.current;
    this.current = change(before);
    // Most refreshes find nothing new, and an idle dashboard should cost nothing.
    if (isDeepStrictEqual(before, this.current)) return;
    for (const listener of this.listeners) listener();
  }

  set(fields: Partial<State>): void {
    this.update((state) => ({ ...state, ...fields }));
  }

  notify(text: string, tone?: Tone): void {
    this.update((state) => withNotice(state, text, tone));
  }

  subscribe(listener: () => void): void {
    this.listeners.push(listener);
  }
}
