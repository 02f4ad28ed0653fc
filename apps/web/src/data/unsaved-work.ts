import { useLayoutEffect, useSyncExternalStore } from 'react';

/** The forms and editors that hold something typed and not saved. */
let holders = 0;
const watchers = new Set<() => void>();

function count(change: number): void {
  holders += change;
  for (const notify of watchers) notify();
}

function watch(notify: () => void): () => void {
  watchers.add(notify);
  return () => watchers.delete(notify);
}

export const hasUnsavedWork = (): boolean => holders > 0;
export const useHasUnsavedWork = (): boolean => useSyncExternalStore(watch, hasUnsavedWork);

/** While `isUnsaved`, leaving the page asks first, and a session that ends leaves the page in place. */
export function useUnsavedWork(isUnsaved: boolean): void {
  // Before the paint, since a form that has been submitted may go to another page at once.
  useLayoutEffect(() => {
    if (!isUnsaved) return;
    count(1);
    return () => count(-1);
  }, [isUnsaved]);
}
