import { useQuery } from '@tanstack/react-query';
import type { Cancellation, Erasure, RemovalCount } from '@webhook-it/contracts';
import { Ban, Square, Trash2 } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { ActionButton, Button } from '../../components/button.js';
import { FieldGroup } from '../../components/fields.js';
import { Form } from '../../components/form.js';
import { Pairs } from '../../components/layout.js';
import { Modal, ModalResult } from '../../components/modal.js';
import { Notice } from '../../components/notice.js';
import { Loaded } from '../../components/states.js';
import { refreshScreen } from '../../data/query-client.js';
import { countOf, formatNumber } from '../../text/format.js';
import { api } from '../api.js';
import { describeSearch, filterOf, type Search } from './search.js';

const RUNNING_POLL_MS = 500;

const KINDS = {
  cancel: {
    api: api.cancellations,
    icon: Ban,
    verb: 'Cancel',
    participle: 'cancelled',
    units: ['delivery', 'deliveries'],
    effect:
      'What waits is not sent, and what failed no longer counts as failed. The events stay, and can be replayed.',
  },
  erase: {
    api: api.erasures,
    icon: Trash2,
    verb: 'Erase',
    participle: 'erased',
    units: ['event', 'events'],
    effect:
      'Their bodies, headers, answers and repeats go too, and what waits is not sent. This cannot be undone.',
  },
} as const;

type Kind = keyof typeof KINDS;

interface RemovalProps {
  kind: Kind;
  search: Search;
}

const countIn = (kind: Kind, count: number): string =>
  countOf(count, KINDS[kind].units[0], KINDS[kind].units[1]);

/** Cancels the deliveries, or erases the events, that a search finds. It takes nothing that it did not count first. */
export function BulkRemoval({ kind, search }: RemovalProps): ReactNode {
  const title = `Bulk ${kind}`;
  return (
    <Modal title={title} trigger={<Button icon={KINDS[kind].icon} label={title} />}>
      {(close) => <Steps kind={kind} search={search} close={close} />}
    </Modal>
  );
}

function Steps({ kind, search, close }: RemovalProps & { close: () => void }): ReactNode {
  const { api: removals, verb } = KINDS[kind];
  const [startedId, setStartedId] = useState<string>();
  const preview = useQuery({
    queryKey: ['removal-count', kind, search],
    queryFn: () => removals.preview(filterOf(search)),
    staleTime: 'static',
    gcTime: 0,
  });

  if (startedId) {
    return (
      <ModalResult onDone={close}>
        <Progress kind={kind} id={startedId} />
      </ModalResult>
    );
  }
  return (
    <Loaded query={preview}>
      {({ asOf, ...count }) =>
        count.matched === 0 && !count.incomplete ? (
          <ModalResult onDone={close}>These filters match nothing to {kind}.</ModalResult>
        ) : (
          <Form
            submitLabel={`${verb} ${count.incomplete ? 'all that match' : countIn(kind, count.matched)}`}
            cancelLabel="Back"
            danger
            takesFocus
            onCancel={close}
            onSubmit={async () => setStartedId((await removals.start(filterOf(search), { asOf })).id)}
          >
            <Pairs pairs={describeSearch(search)} />
            <Preview kind={kind} count={count} />
          </Form>
        )
      }
    </Loaded>
  );
}

function Preview({
  kind,
  count: { matched, ids, incomplete },
}: {
  kind: Kind;
  count: RemovalCount;
}): ReactNode {
  const { participle, effect } = KINDS[kind];
  return (
    <>
      <Notice
        tone="warn"
        title={`${incomplete ? 'At least ' : ''}${countIn(kind, matched)} will be ${participle}`}
      >
        {effect} {incomplete && 'Counting ran out of time, so more may match.'}
      </Notice>
      <FieldGroup title={ids.length === 1 ? 'The event' : `The first ${ids.length} events`}>
        <pre>{ids.join('\n')}</pre>
      </FieldGroup>
    </>
  );
}

function Progress({ kind, id }: { kind: Kind; id: string }): ReactNode {
  const { api: removals, participle } = KINDS[kind];
  const query = useQuery({
    queryKey: ['removal', id],
    queryFn: (): Promise<Cancellation | Erasure> => removals.get(id),
    refetchInterval: ({ state }) => state.data?.status === 'running' && RUNNING_POLL_MS,
  });
  const hasEnded = query.data !== undefined && query.data.status !== 'running';
  useEffect(() => void (hasEnded && refreshScreen()), [hasEnded]);

  return (
    <Loaded query={query}>
      {(removal) => {
        const done = 'erased' in removal ? removal.erased : removal.cancelled;
        if (removal.status === 'done')
          return <Notice tone="good" title={`${countIn(kind, done)} ${participle}`} />;
        if (removal.status === 'stopped')
          return <Notice tone="neutral" title={`Stopped, with ${countIn(kind, done)} ${participle}`} />;
        return (
          <Notice
            tone="info"
            title={`${formatNumber(done)} ${participle} so far`}
            action={
              <ActionButton icon={Square} action={() => removals.stop(id)}>
                Stop
              </ActionButton>
            }
          >
            It goes on if you close this.
            <progress aria-label="Done so far" value={done} max={removal.matched} />
          </Notice>
        );
      }}
    </Loaded>
  );
}
