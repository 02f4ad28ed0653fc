import { toast } from '../components/toasts.js';

/** The gateway may accept a change and still warn about it; the warning is then the news. */
export function announceSaved(message: string, { warning }: { warning?: string }): void {
  if (warning) toast(`${message}, but ${warning}`, 'warn');
  else toast(message);
}
