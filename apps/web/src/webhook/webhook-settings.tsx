import type { AccountWebhook } from '@webhook-it/contracts';
import type { ReactNode } from 'react';
import { CopyBlock } from '../components/copy.js';
import { Card, CardBody, Facts } from '../components/layout.js';
import { Notice } from '../components/notice.js';
import { Moment } from '../components/time.js';
import { useAccount } from './account.js';
import { Overlap, RotateSecret } from './rotate-secret.js';

interface SettingsProps {
  webhook: AccountWebhook;
  /** Only when it has just been made. */
  secret: string | undefined;
  rotate: () => Promise<unknown>;
}

export function WebhookSettings({ webhook, secret, rotate }: SettingsProps): ReactNode {
  const { readOnly } = useAccount();
  const { description, eventTypes, headers, verifiedAt, hasSecret, previousSecretExpiresAt } = webhook;
  const headerNames = Object.keys(headers ?? {});
  return (
    <Card>
      <CardBody>
        {secret && (
          <Notice tone="info" title="Copy the signing secret now: it is shown only once">
            <CopyBlock text={secret} name="signing secret" />
            Your server checks each request with it. Any Standard Webhooks library takes it as it is.
          </Notice>
        )}
        <Facts
          of={{
            Description: description && <bdi>{description}</bdi>,
            'Event types': eventTypes ? <Chips names={eventTypes} /> : 'All',
            Headers: headerNames.length > 0 && <Chips names={headerNames} />,
            Verified: verifiedAt && <Moment at={verifiedAt} />,
            'Signing secret': hasSecret && (
              <div className="row wrap">
                {readOnly ? 'Set' : <RotateSecret rotate={rotate} until={previousSecretExpiresAt} />}
                <Overlap until={previousSecretExpiresAt} />
              </div>
            ),
          }}
        />
      </CardBody>
    </Card>
  );
}

function Chips({ names }: { names: string[] }): ReactNode {
  return (
    <span className="type-chips">
      {names.map((name, index) => (
        <code key={index}>{name}</code>
      ))}
    </span>
  );
}
