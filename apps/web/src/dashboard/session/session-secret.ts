import { GATEWAY_PATH } from '../../data/gateway-path.js';

const NAME = `webhook-it.session-secret${GATEWAY_PATH}`;

/** Goes with the session's cookie. Unlike a cookie, this storage is closed to the host's other ports. */
export const sessionSecret = {
  get: (): string | null => localStorage.getItem(NAME),
  set: (secret: string): void => localStorage.setItem(NAME, secret),
  clear: (): void => localStorage.removeItem(NAME),
  /** Tells when another tab signs in or out, until the returned function is called. */
  watch(notify: () => void): () => void {
    const onStorage = ({ key }: StorageEvent): unknown => key === NAME && notify();
    addEventListener('storage', onStorage);
    return () => removeEventListener('storage', onStorage);
  },
};
