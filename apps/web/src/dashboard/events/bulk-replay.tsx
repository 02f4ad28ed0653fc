import { useQuery } from '@tanstack/react-query';
import type { EventFilter, Replay } from '@webhook-it/contracts';
import { History } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../../components/button.js';
import { Form } from '../../components/form.js';
import { Pairs } from '../../components/layout.js';
import { Modal, ModalResult } from '../../components/modal.js';
import { Loaded } from '../../components/states.js';
import { countOf, formatNumber } from '../../text/format.js';
import { api } from '../api.js';
import { describeFilter } from './describe-filter.js';

interface BulkReplayProps {
  filter: EventFilter;
  onStarted: (replay: Replay) => void;
}

export function BulkReplay(props: BulkReplayProps): ReactNode {
  return (
    <Modal title="Bulk replay" trigger={<Button icon={History}>Bulk replay</Button>}>
      {(close) => <Confirmation {...props} close={close} />}
    </Modal>
  );
}

function Confirmation({ filter, close, onStarted }: BulkReplayProps & { close: () => void }): ReactNode {
  const count = useQuery({
    queryKey: ['replay-count', filter],
    queryFn: () => api.replays.count(filter),
    staleTime: 'static',
    gcTime: 0,
  });
  return (
    <Loaded query={count}>
      {({ matched }) =>
        matched === 0 ? (
          <ModalResult onDone={close}>Nothing that matches these filters can be replayed.</ModalResult>
        ) : (
          <Form
            submitLabel={`Replay ${formatNumber(matched)}`}
            onCancel={close}
            onSubmit={() => api.replays.start(filter).then(onStarted).then(close)}
          >
            <p>
              <strong>{countOf(matched, 'delivery', 'deliveries')}</strong> will be repeated: each
              destination's latest, where it matches these filters.
            </p>
            <Pairs pairs={describeFilter(filter)} />
          </Form>
        )
      }
    </Loaded>
  );
}
