import { useQuery } from '@tanstack/react-query';
import type { EventFilter, Replay } from '@webhook-it/contracts';
import { History, Square } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { ActionButton, Button } from '../../components/button.js';
import { Form } from '../../components/form.js';
import { Facts } from '../../components/layout.js';
import { Modal, ModalResult } from '../../components/modal.js';
import { ErrorNotice } from '../../components/notice.js';
import { Loaded } from '../../components/states.js';
import { capitalize, countOf, formatNumber } from '../../text/format.js';
import { api } from '../api.js';

const PROGRESS_POLL_MS = 500;

export function BulkReplay({ filter }: { filter: EventFilter }): ReactNode {
  // Kept here, so that a replay still running can be found again after the modal is closed.
  const [running, setRunning] = useState<Replay>();
  return (
    <Modal title="Bulk replay" trigger={<Button icon={History}>Bulk replay</Button>}>
      {(close) =>
        running ? (
          <Progress started={running} close={close} forget={() => setRunning(undefined)} />
        ) : (
          <Confirmation filter={filter} close={close} onStarted={setRunning} />
        )
      }
    </Modal>
  );
}

interface ConfirmationProps {
  filter: EventFilter;
  close: () => void;
  onStarted: (replay: Replay) => void;
}

function Confirmation({ filter, close, onStarted }: ConfirmationProps): ReactNode {
  const count = useQuery({
    queryKey: ['replay-count', filter],
    queryFn: () => api.replays.count(filter),
    staleTime: 'static',
    gcTime: 0,
  });
  const facts = Object.entries(filter).map(([field, value]) => [
    field === 'q' ? 'Body contains' : capitalize(field),
    value,
  ]);
  return (
    <Loaded query={count}>
      {({ matched }) =>
        matched === 0 ? (
          <ModalResult onDone={close}>Nothing that matches these filters can be replayed.</ModalResult>
        ) : (
          <Form
            submitLabel={`Replay ${formatNumber(matched)}`}
            onCancel={close}
            onSubmit={() => api.replays.start(filter).then(onStarted)}
          >
            <p>
              <strong>{countOf(matched, 'delivery', 'deliveries')}</strong> will be repeated: each
              destination's latest, where it matches these filters.
            </p>
            <Facts of={Object.fromEntries(facts)} />
          </Form>
        )
      }
    </Loaded>
  );
}

function Progress({
  started,
  close,
  forget,
}: {
  started: Replay;
  close: () => void;
  forget: () => void;
}): ReactNode {
  const { data: replay = started, error } = useQuery({
    queryKey: ['replay', started.id],
    queryFn: () => api.replays.get(started.id),
    refetchInterval: ({ state }) =>
      state.data && state.data.status !== 'running' ? false : PROGRESS_POLL_MS,
  });
  const { id, status, replayed, matched } = replay;
  const finish = (): void => {
    if (status !== 'running') forget();
    close();
  };
  return (
    <ModalResult onDone={finish}>
      {error && <ErrorNotice error={error} />}
      <progress aria-label="Replayed so far" value={replayed} max={matched} />
      <div className="row spread">
        <span role="status">
          {capitalize(status)}: {formatNumber(replayed)} of {formatNumber(matched)} queued
        </span>
        {status === 'running' && (
          <ActionButton icon={Square} action={() => api.replays.stop(id)}>
            Stop
          </ActionButton>
        )}
      </div>
    </ModalResult>
  );
}
