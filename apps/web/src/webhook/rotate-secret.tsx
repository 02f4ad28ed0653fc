import { RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../components/button.js';
import { FormModal } from '../components/modal.js';

export function RotateSecret({ rotate }: { rotate: () => Promise<unknown> }): ReactNode {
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
    </FormModal>
  );
}
