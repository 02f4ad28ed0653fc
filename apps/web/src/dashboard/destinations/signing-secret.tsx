import { MASK } from '@webhook-it/contracts';
import { Eye, EyeOff } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { ActionButton } from '../../components/button.js';
import { Copyable } from '../../components/copy.js';
import { Card, CardBody } from '../../components/layout.js';
import { RotateSecret } from '../../webhook/rotate-secret.js';
import { api } from '../api.js';

/** The secret is fetched only when asked for, and is never cached. */
export function SigningSecret({ destinationId }: { destinationId: string }): ReactNode {
  const [secret, setSecret] = useState<string>();
  const reveal = async (): Promise<void> => setSecret((await api.destinations.secret(destinationId)).secret);
  const rotate = async (): Promise<void> =>
    setSecret((await api.destinations.rotateSecret(destinationId)).secret);
  return (
    <Card
      title="Signing secret"
      description="Your app checks each request's signature with it."
      actions={
        <>
          <ActionButton
            icon={secret ? EyeOff : Eye}
            action={secret ? async () => setSecret(undefined) : reveal}
          >
            {secret ? 'Hide' : 'Reveal'}
          </ActionButton>
          <RotateSecret rotate={rotate} />
        </>
      }
    >
      <CardBody>
        {secret ? <Copyable text={secret} name="signing secret" /> : <code>{MASK.repeat(4)}</code>}
      </CardBody>
    </Card>
  );
}
