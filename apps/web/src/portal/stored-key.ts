import { takeFromFragment } from '../data/take-from-fragment.js';

const NAME = 'webhook-it.portal-key';

/** The subscriber's key lasts as long as the tab. It travels in a header, so the portal needs no session route. */
export const storedKey = {
  get: (): string | null => sessionStorage.getItem(NAME),
  set: (key: string): void => sessionStorage.setItem(NAME, key),
  clear: (): void => sessionStorage.removeItem(NAME),
};

export function adoptKeyFromLink(): void {
  const key = takeFromFragment('key');
  if (key) storedKey.set(key);
}
