import { useQuery } from '@tanstack/react-query';
import type { EventDetail } from '@webhook-it/contracts';
import type { ReactNode } from 'react';
import { Notice } from '../../components/notice.js';
import { capitalize } from '../../text/format.js';
import { endpointsQuery } from '../api.js';
import { EditEndpoint } from '../endpoints/endpoint-form.js';
import { useSession } from '../session/session.js';

/** Why a signature was rejected, or that one went unchecked, with the way to mend it. */
export function SignatureNotice({ event }: { event: EventDetail }): ReactNode {
  const { mayManage } = useSession();
  const action = mayManage && <SetUpProvider event={event} />;

  if (event.status === 'rejected') {
    return (
      <Notice tone="bad" title="Its signature was rejected" action={action}>
        {capitalize(event.reason ?? '')}
      </Notice>
    );
  }
  if (event.suggestedProvider === null) return null;
  return (
    <Notice tone="info" action={action}>
      It carries a signature of <strong>{event.suggestedProvider}</strong>, which this endpoint does not
      check.
    </Notice>
  );
}

function SetUpProvider({ event }: { event: EventDetail }): ReactNode {
  const endpoint = useQuery(endpointsQuery).data?.[event.endpoint ?? ''];
  return (
    endpoint && (
      <EditEndpoint endpoint={endpoint} suggestedProvider={event.suggestedProvider ?? undefined}>
        Set up provider
      </EditEndpoint>
    )
  );
}
