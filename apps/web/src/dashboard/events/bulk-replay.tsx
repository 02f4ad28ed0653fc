import { useQuery } from '@tanstack/react-query';
import { DESTINATION_FIELDS, fieldsFromTexts, inputsOf, type Replay } from '@webhook-it/contracts';
import { type ReactElement, type ReactNode, useEffect, useState } from 'react';
import { CheckField } from '../../components/fields.js';
import { Form } from '../../components/form.js';
import { InputField } from '../../components/input-field.js';
import { Pairs } from '../../components/layout.js';
import { Modal } from '../../components/modal.js';
import { Loaded } from '../../components/states.js';
import type { FormValues } from '../../data/form-values.js';
import { suspendPolling } from '../../data/query-client.js';
import { formatNumber } from '../../text/format.js';
import { api } from '../api.js';
import { describeBulkReplay, mayAddMissed } from './describe-replay.js';
import { describeSearch, filterOf, type Search } from './search.js';

const RATE_INPUTS = inputsOf({ ratePerSecond: DESTINATION_FIELDS.ratePerSecond });

interface BulkReplayProps {
  search: Search;
  onStarted: (replay: Replay) => void;
}

export function BulkReplay({ trigger, ...props }: BulkReplayProps & { trigger: ReactElement }): ReactNode {
  return (
    <Modal title="Bulk replay" trigger={trigger}>
      {(close) => <Confirmation {...props} close={close} />}
    </Modal>
  );
}

function Confirmation({ search, close, onStarted }: BulkReplayProps & { close: () => void }): ReactNode {
  // A row of the Failures page may hold this form, and would take it along when its failures end.
  useEffect(suspendPolling, []);
  const [missed, setMissed] = useState(false);
  const options = missed ? { missed } : {};
  const preview = useQuery({
    queryKey: ['replay-count', search, missed],
    queryFn: () => api.replays.preview({ ...filterOf(search), ...options }),
    staleTime: 'static',
    gcTime: 0,
    retry: false,
  });
  const { matched = 0, asOf } = preview.data ?? {};
  const start = async ({ texts }: FormValues): Promise<void> => {
    const request = { ...filterOf(search), ...options, ...fieldsFromTexts(RATE_INPUTS, texts) };
    onStarted(await api.replays.start(request, { asOf }));
    close();
  };
  return (
    <Form
      submitLabel={matched > 0 ? `Replay ${formatNumber(matched)}` : 'Replay'}
      disabled={matched === 0}
      onCancel={close}
      onSubmit={start}
    >
      <Pairs pairs={describeSearch(search)} />
      {mayAddMissed(search) && (
        <CheckField
          label="Add the events that it missed"
          hint="Those that it would get today, but did not: it was disabled, or its filter was different."
          checked={missed}
          onChange={(event) => setMissed(event.target.checked)}
        />
      )}
      <div aria-live="polite">
        <Loaded query={preview}>
          {(count) => {
            const [headline, ...details] = describeBulkReplay(count, search.status);
            return (
              <>
                <strong>{headline}</strong>
                {details.map((detail) => (
                  <p key={detail}>{detail}</p>
                ))}
              </>
            );
          }}
        </Loaded>
      </div>
      <InputField
        input={RATE_INPUTS[0]!}
        hint="Slows this replay, and no live event. If empty, it goes as fast as each destination allows."
      />
    </Form>
  );
}
