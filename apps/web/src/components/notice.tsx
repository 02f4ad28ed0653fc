import './notice.css';
import { CircleAlert, CircleCheck, Info } from 'lucide-react';
import type { ReactNode } from 'react';
import { hasStatus } from '../data/query-client.js';
import { useHasUnsavedWork } from '../data/unsaved-work.js';
import { capitalize } from '../text/format.js';
import type { Tone } from './badge.js';

interface NoticeProps {
  tone: Tone;
  title?: string;
  action?: ReactNode;
  role?: 'alert';
  children?: ReactNode;
}

const ICONS = { neutral: Info, info: Info, good: CircleCheck, warn: CircleAlert, bad: CircleAlert };

export function Notice({ tone, title, action, role, children }: NoticeProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className="notice" data-tone={tone} role={role}>
      <Icon />
      <div className="notice-text">
        {title && <strong>{title}</strong>}
        <div>{children}</div>
      </div>
      {action}
    </div>
  );
}

export function ErrorNotice({ error, action }: { error: Error; action?: ReactNode }): ReactNode {
  // Only unsaved work keeps a page open once its session has ended.
  const isSignedOut = useHasUnsavedWork() && hasStatus(error, 401);
  return (
    <Notice tone="bad" role="alert" action={action}>
      {isSignedOut
        ? 'You are signed out. What you typed is still here, and not saved.'
        : capitalize(error.message)}
    </Notice>
  );
}
