import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { AccountWebhook, ReplayCount, WebhookReplay, WebhookReplayRequest } from '@webhook-it/contracts';
import { RotateCw } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { ActionButton } from '../components/button.js';
import { ErrorNotice, Notice } from '../components/notice.js';
import { countOf, formatNumber } from '../text/format.js';
import { useAccount } from './account.js';
import { Missed } from './missed.js';
import { RecoveryProgress } from './recovery-progress.js';

const COUNT_POLL_MS = 5000;

/** What a webhook has not received, and one click to have it sent. */
export function Recovery({
  webhook,
  wasDisabled,
}: {
  webhook: AccountWebhook;
  wasDisabled: boolean;
}): ReactNode {
  const { api } = useAccount();
  const [started, setStarted] = useState<{ replay: WebhookReplay; isOwn: boolean }>();
  // A replay outlasts the page that started it, and may be a teammate's.
  const latest = useQuery({
    queryKey: ['webhook-replays', webhook.id],
    queryFn: async () => (await api.replays.list(webhook.id, { limit: 1 })).data,
    refetchInterval: COUNT_POLL_MS,
    gcTime: 0,
  });
  const [newest] = latest.data ?? [];
  // The newest that was shown, or had ended before this page opened; null for none. Later ones have greater ids.
  const [seenId, setSeenId] = useState<string | null>();
  const follow = (replay: WebhookReplay, isOwn: boolean): void => {
    setSeenId(replay.id);
    setStarted({ replay, isOwn });
  };
  if (seenId === undefined) {
    if (latest.data) setSeenId(newest && newest.status !== 'running' ? newest.id : null);
  } else if (newest && newest.id > (seenId ?? '')) follow(newest, false);

  const start = async (request: WebhookReplayRequest, asOf?: string): Promise<void> =>
    follow(await api.replays.start(webhook.id, request, { asOf }), true);

  if (!started) {
    return (
      <>
        {latest.error && <ErrorNotice error={latest.error} />}
        <Undelivered webhook={webhook} start={start} />
        <Missed webhook={webhook} latestReplayId={newest?.id} start={start} wasDisabled={wasDisabled} />
      </>
    );
  }
  return <RecoveryProgress webhook={webhook} {...started} onDismiss={() => setStarted(undefined)} />;
}

interface OfferProps {
  webhook: AccountWebhook;
  start: (request: WebhookReplayRequest) => Promise<void>;
}

function Undelivered({ webhook, start }: OfferProps): ReactNode {
  const { api, readOnly } = useAccount();
  const { data, error } = useQuery({
    queryKey: ['undelivered-count', webhook.id, webhook.health.status],
    queryFn: () => api.replays.preview(webhook.id),
    refetchInterval: COUNT_POLL_MS,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  if (error) return <ErrorNotice error={error} />;
  // While nothing fails, what is pending is merely on its way.
  if (!data?.matched || (data.failed === 0 && !webhook.health.failingSince)) return null;

  return (
    <Notice
      tone="warn"
      title={`${countOf(data.matched, 'event has', 'events have')} not been delivered`}
      action={
        !readOnly && (
          <ActionButton variant="primary" icon={RotateCw} action={() => start({})}>
            Send everything that failed
          </ActionButton>
        )
      }
    >
      {outlookOf(data)}
    </Notice>
  );
}

function outlookOf({ failed, pending }: ReplayCount): string {
  if (pending === 0) return 'No more retries are scheduled.';
  if (failed === 0) return 'Retries are scheduled, but you need not wait for them.';
  return `Retries are scheduled for ${formatNumber(pending)}, and have ended for ${formatNumber(failed)}.`;
}
