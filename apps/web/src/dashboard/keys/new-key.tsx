import type { CreatedApiKey, Role } from '@webhook-it/contracts';
import { type ReactElement, type ReactNode, useState } from 'react';
import { CopyBlock } from '../../components/copy.js';
import { FieldsFor, SelectField, TextField } from '../../components/fields.js';
import { Form } from '../../components/form.js';
import { Modal, ModalResult } from '../../components/modal.js';
import { Notice } from '../../components/notice.js';
import { TimeField } from '../../components/time-field.js';
import type { FormValues } from '../../data/form-values.js';
import { capitalize } from '../../text/format.js';
import { api } from '../api.js';
import { accountNames } from '../lookups.js';
import { portalLink } from '../paths.js';

const POWERS: Record<Role, string> = {
  viewer: 'Reads endpoints, destinations, events and metrics, and never a secret.',
  developer: 'What a viewer may, plus replay and wi listen.',
  admin: 'Everything, including secrets and keys.',
  publisher: 'Only publishes events.',
  subscriber: "Manages one account's webhooks, in the portal or through the API.",
};

export function NewKey({ trigger, account }: { trigger: ReactElement; account?: string }): ReactNode {
  return (
    <Modal title="New API key" trigger={trigger}>
      {(close) => <KeySteps account={account} close={close} />}
    </Modal>
  );
}

function KeySteps({ account, close }: { account?: string; close: () => void }): ReactNode {
  const [role, setRole] = useState<Role>(account ? 'subscriber' : 'viewer');
  const [created, setCreated] = useState<CreatedApiKey>();
  const create = async (values: FormValues): Promise<void> =>
    setCreated(
      await api.keys.create({
        name: values.required('name'),
        role,
        account: values.text('account'),
        expiresAt: values.time('expiresAt'),
      }),
    );

  if (created)
    return (
      <ModalResult onDone={close}>
        <CreatedKey created={created} />
      </ModalResult>
    );
  return (
    <Form submitLabel="Create key" onSubmit={create} onCancel={close}>
      <TextField
        label="Name"
        name="name"
        defaultValue={account && `${account} portal`}
        required
        hint="Who or what uses it."
      />
      <SelectField
        label="Role"
        value={role}
        onChange={(event) => setRole(event.target.value as Role)}
        options={Object.keys(POWERS).map((name) => [name, capitalize(name)])}
        hint={POWERS[role]}
      />
      <FieldsFor when={role === 'subscriber'}>
        <TextField
          label="Account"
          name="account"
          suggestions={accountNames}
          required
          defaultValue={account}
          hint="Created if it does not exist."
        />
      </FieldsFor>
      <TimeField label="Expires" name="expiresAt" hint="When it stops working. Never, if left empty." />
    </Form>
  );
}

function CreatedKey({ created: { key, role } }: { created: CreatedApiKey }): ReactNode {
  return (
    <>
      <Notice tone="warn">Copy the key now. It is stored hashed, and cannot be shown again.</Notice>
      <CopyBlock text={key} name="key" />
      {role === 'subscriber' && (
        <div className="stack tight">
          This link opens the portal, signed in:
          <CopyBlock text={portalLink(key)} name="portal link" />
        </div>
      )}
    </>
  );
}
