import type { Webhook, WebhookPatch } from '@webhook-it/contracts';
import { Pencil, Plus, Power, Trash2, Webhook as WebhookIcon } from 'lucide-react';
import { type ReactElement, type ReactNode, useState } from 'react';
import { Badge } from '../components/badge.js';
import { ActionButton, Button } from '../components/button.js';
import { CopyBlock } from '../components/copy.js';
import { TextField } from '../components/fields.js';
import { Card, CardBody, Facts } from '../components/layout.js';
import { FormModal } from '../components/modal.js';
import { Notice } from '../components/notice.js';
import { Empty } from '../components/states.js';
import { Moment } from '../components/time.js';
import { EventTypesField } from './event-types-field.js';
import { RotateSecret } from './rotate-secret.js';

type Update = (patch: WebhookPatch) => Promise<unknown>;

interface WebhookProps {
  webhook: Webhook;
  update: Update;
}

interface WebhookSettingsProps {
  webhook: Webhook;
  save: (patch: WebhookPatch) => Promise<Webhook>;
}

/** An account's webhook, as both its subscriber and an admin manage it. */
export function WebhookSettings({ webhook, save }: WebhookSettingsProps): ReactNode {
  const [newSecret, setNewSecret] = useState<string>();
  const update: Update = async (patch) => {
    const { secret, hasSecret } = await save(patch);
    if (secret || !hasSecret) setNewSecret(secret);
  };

  if (!webhook.url) {
    const trigger = (
      <Button variant="primary" icon={Plus}>
        Set up webhook
      </Button>
    );
    return (
      <Card>
        <Empty
          icon={WebhookIcon}
          title="No webhook yet"
          action={<WebhookModal webhook={webhook} update={update} trigger={trigger} />}
        >
          Give a URL, and each event is sent to it as a signed JSON request.
        </Empty>
      </Card>
    );
  }
  return (
    <Card title="Webhook" actions={<WebhookActions webhook={webhook} update={update} />}>
      <CardBody>
        {newSecret && (
          <Notice tone="info" title="Copy the signing secret now: it is shown only once">
            <CopyBlock text={newSecret} name="signing secret" />
          </Notice>
        )}
        <WebhookTrouble webhook={webhook} update={update} />
        <Facts
          of={{
            State: <WebhookState webhook={webhook} />,
            URL: <code>{webhook.url}</code>,
            'Verified at': webhook.verifiedAt && <Moment at={webhook.verifiedAt} />,
            'Event types': webhook.eventTypes?.join(', ') ?? 'All',
            'Signing secret': webhook.hasSecret && (
              <RotateSecret rotate={() => update({ rotateSecret: true })} />
            ),
          }}
        />
      </CardBody>
    </Card>
  );
}

function WebhookState({ webhook }: { webhook: Webhook }): ReactNode {
  if (!webhook.enabled) return <Badge>Disabled</Badge>;
  return webhook.verifiedAt ? <Badge tone="good">Verified</Badge> : <Badge tone="warn">Not verified</Badge>;
}

function WebhookTrouble({ webhook, update }: WebhookProps): ReactNode {
  if (!webhook.enabled) {
    return (
      webhook.disabledReason && (
        <Notice tone="bad" title="The gateway turned this webhook off">
          {webhook.disabledReason}
        </Notice>
      )
    );
  }
  if (webhook.verifiedAt) return null;
  return (
    <Notice
      tone="warn"
      title="Events are held until this URL is verified"
      action={<ActionButton action={() => update({ enabled: true })}>Verify again</ActionButton>}
    >
      {webhook.verificationError}
    </Notice>
  );
}

function WebhookActions({ webhook, update }: WebhookProps): ReactNode {
  const { enabled } = webhook;
  return (
    <>
      <WebhookModal webhook={webhook} update={update} trigger={<Button icon={Pencil}>Edit</Button>} />
      <ActionButton
        icon={Power}
        action={() => update({ enabled: !enabled })}
        done={enabled ? 'Webhook disabled' : 'Webhook enabled'}
      >
        {enabled ? 'Disable' : 'Enable'}
      </ActionButton>
      <FormModal
        title="Remove this webhook?"
        trigger={<Button icon={Trash2} label="Remove webhook" />}
        submitLabel="Remove"
        danger
        onSubmit={() => update({ url: null })}
      >
        Its URL and secret are forgotten, and its pending deliveries are cancelled.
      </FormModal>
    </>
  );
}

function WebhookModal({ webhook, update, trigger }: WebhookProps & { trigger: ReactElement }): ReactNode {
  return (
    <FormModal
      title={webhook.url ? 'Edit webhook' : 'Set up webhook'}
      trigger={trigger}
      submitLabel="Save and verify"
      onSubmit={(values) =>
        update({
          enabled: webhook.enabled || !webhook.url,
          url: values.required('url'),
          eventTypes: values.list('eventTypes'),
        })
      }
    >
      <TextField
        label="URL"
        name="url"
        placeholder="https://example.com/webhooks"
        defaultValue={webhook.url ?? ''}
        required
        hint={
          <>
            It is sent a <code>webhook.endpoint_verification</code> event first, and must answer{' '}
            <code>{'{"challenge": data.challenge}'}</code> within 10 seconds.
          </>
        }
      />
      <EventTypesField eventTypes={webhook.eventTypes} />
    </FormModal>
  );
}
