import { useQuery } from '@tanstack/react-query';
import type { AccountWebhook, ReplayOutcome, WebhookReplay } from '@webhook-it/contracts';
import { Square } from 'lucide-react';
import type { ReactNode } from 'react';
import { ActionButton, Button } from '../components/button.js';
import { ErrorNotice, Notice } from '../components/notice.js';
import { countOf, formatNumber } from '../text/format.js';
import { useAccount } from './account.js';

const PROGRESS_POLL_MS = 2000;

interface ProgressProps {
  webhook: AccountWebhook;
  replay: WebhookReplay;
  /** It was started on this page. */
  isOwn: boolean;
  onDismiss: () => void;
}

const takeFocus = (element: HTMLElement | null): void => element?.focus({ preventScroll: true });

export function RecoveryProgress({
  webhook,
  replay: { id, matched },
  isOwn,
  onDismiss,
}: ProgressProps): ReactNode {
  const { api, readOnly } = useAccount();
  const { data, error } = useQuery({
    queryKey: ['recovery', id],
    queryFn: () => api.replays.outcome(webhook.id, id),
    refetchInterval: PROGRESS_POLL_MS,
    enabled: ({ state }) => !state.data?.isOver,
  });

  const { status = 'running', undelivered = matched, delivered, isOver = false } = data ?? {};
  const outOfAll = (count: number): string => `${formatNumber(count)} of ${formatNumber(matched)}`;
  const action =
    status === 'running' ? (
      !readOnly && (
        <ActionButton icon={Square} action={() => api.replays.stop(webhook.id, id)}>
          Stop
        </ActionButton>
      )
    ) : (
      <Button onClick={onDismiss}>{isOver ? 'Done' : 'Hide'}</Button>
    );
  return (
    // The button that started it is gone, so the keyboard goes on from here.
    <div
      className="recovery-progress stack tight"
      role="status"
      tabIndex={-1}
      ref={isOwn ? takeFocus : undefined}
    >
      <Notice
        tone={isOver ? (delivered === matched ? 'good' : 'warn') : 'info'}
        title={
          delivered === undefined
            ? `${outOfAll(undelivered)} left to deliver`
            : `${outOfAll(delivered)} delivered`
        }
        action={action}
      >
        {data && (isOver ? outcomeOf(data, matched) : outlookOf(data, webhook))}
        {!isOver && <progress aria-label="Done so far" value={matched - undelivered} max={matched} />}
      </Notice>
      {error && <ErrorNotice error={error} />}
    </div>
  );
}

function outcomeOf({ status, undelivered, delivered = 0 }: ReplayOutcome, matched: number): string {
  if (delivered === matched) return 'Your server has accepted every one.';
  if (status === 'stopped') return 'Stopped before the end.';
  const withdrawn = matched - delivered - undelivered;
  return [
    undelivered > 0 && `${formatNumber(undelivered)} failed again.`,
    withdrawn > 0 && `${countOf(withdrawn, 'was', 'were')} cancelled or erased by the sender.`,
    'The deliveries below say more.',
  ]
    .filter(Boolean)
    .join(' ');
}

function outlookOf({ status }: ReplayOutcome, { paused, health }: AccountWebhook): string {
  if (status === 'stopped') return 'Stopped. What was already queued is still sent.';
  if (paused) return 'They wait until the pause ends.';
  return health.failingSince
    ? 'They are retried until your server accepts them. You can leave this page.'
    : 'Sending. You can leave this page.';
}
