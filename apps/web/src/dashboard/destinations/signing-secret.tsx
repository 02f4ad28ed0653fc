import type { Tagged } from '@webhook-it/client';
import { type Destination, MASK } from '@webhook-it/contracts';
import { Eye, EyeOff } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { ActionButton } from '../../components/button.js';
import { Copyable } from '../../components/copy.js';
import { Card, CardBody } from '../../components/layout.js';
import { Overlap, RotateSecret } from '../../webhook/rotate-secret.js';
import { api } from '../api.js';

interface SigningSecretProps {
  destination: Destination;
  etag: string | undefined;
}

/**
 * The secret is fetched only when asked for, and is never cached.
 * It is hidden when the destination changes, since it may have been replaced.
 */
export function SigningSecret({
  destination: { id, previousSecretExpiresAt },
  etag,
}: SigningSecretProps): ReactNode {
  const [revealed, setRevealed] = useState<Tagged<string>>();
  const secret = revealed?.etag === etag ? revealed?.value : undefined;
  const reveal = async (): Promise<void> => {
    // The tag first, so that it is never newer than the secret.
    const tagged = await api.destinations.getTagged(id);
    setRevealed({ value: (await api.destinations.secret(id)).secret, etag: tagged.etag });
  };
  // Refused after a teammate's rotation, whose overlap this one would cut short unannounced.
  const rotate = (): Promise<void> =>
    api.destinations.update(id, { secret: null }, { ifMatch: etag }).then(reveal);
  return (
    <Card
      title="Signing secret"
      description="Your app checks each request's signature with it."
      actions={
        <>
          <ActionButton
            icon={secret ? EyeOff : Eye}
            action={secret ? async () => setRevealed(undefined) : reveal}
          >
            {secret ? 'Hide' : 'Reveal'}
          </ActionButton>
          <RotateSecret rotate={rotate} until={previousSecretExpiresAt} />
        </>
      }
    >
      <CardBody>
        {secret ? <Copyable text={secret} name="signing secret" /> : <code>{MASK.repeat(4)}</code>}
        <Overlap until={previousSecretExpiresAt} />
      </CardBody>
    </Card>
  );
}
