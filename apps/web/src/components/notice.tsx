import './notice.css';
import { CircleAlert, CircleCheck, Info } from 'lucide-react';
import type { ReactNode } from 'react';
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
  return (
    <Notice tone="bad" role="alert" action={action}>
      {capitalize(error.message)}
    </Notice>
  );
}
