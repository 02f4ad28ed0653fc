import './toasts.css';
import { CircleAlert, CircleCheck } from 'lucide-react';
import { type ReactNode, useSyncExternalStore } from 'react';
import { capitalize } from '../text/format.js';

const LIFETIME_MS = { good: 3500, warn: 12_000, bad: 8000 };

interface Toast {
  id: number;
  message: string;
  tone: keyof typeof LIFETIME_MS;
}

let shown: Toast[] = [];
let lastId = 0;
const watchers = new Set<() => void>();

function show(toasts: Toast[]): void {
  shown = toasts;
  for (const notify of watchers) notify();
}

function watch(notify: () => void): () => void {
  watchers.add(notify);
  return () => watchers.delete(notify);
}

export function toast(message: string, tone: Toast['tone'] = 'good'): void {
  const id = ++lastId;
  show([...shown.slice(-2), { id, message, tone }]);
  setTimeout(() => show(shown.filter((other) => other.id !== id)), LIFETIME_MS[tone]);
}

export function Toasts(): ReactNode {
  const toasts = useSyncExternalStore(watch, () => shown);
  return (
    <div className="toasts" role="status" aria-live="polite">
      {toasts.map(({ id, message, tone }) => (
        <p key={id} className="toast" data-tone={tone}>
          {tone === 'good' ? <CircleCheck /> : <CircleAlert />}
          {capitalize(message)}
        </p>
      ))}
    </div>
  );
}
