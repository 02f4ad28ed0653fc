import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../components/button.js';
import { FormModal } from '../components/modal.js';
import { Notice } from '../components/notice.js';
import { Moment } from '../components/time.js';

interface OverlapProps {
  /** When the secret before the current one stops signing, if it still does. */
  until: string | null | undefined;
}

export function RotateSecret({
  rotate,
  until,
}: OverlapProps & { rotate: () => Promise<unknown> }): ReactNode {
  return (
    <FormModal
      title="Rotate the signing secret?"
      trigger={<Button icon={RefreshCw}>Rotate</Button>}
      submitLabel="Rotate secret"
      onSubmit={rotate}
    >
      <p>
        Requests are signed with the new secret at once. For 24 hours they also carry the old one's signature,
        in <code>X-MP-Signature-Previous</code>.
      </p>
      <OverlapWarning until={until} />
    </FormModal>
  );
}

/** For wherever a secret can be replaced. */
export function OverlapWarning({ until }: OverlapProps): ReactNode {
  if (!until) return null;
  return (
    <Notice tone="warn">
      The secret from before the last rotation signs until <Moment at={until} />. With a new secret it stops
      at once, and a server that still uses it will refuse requests.
    </Notice>
  );
}

export function Overlap({ until }: OverlapProps): ReactNode {
  if (!until) return null;
  return (
    <span className="muted">
      The previous one signs too, until <Moment at={until} />.
    </span>
  );
}
