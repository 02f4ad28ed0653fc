import { type Destination, DESTINATION_DEFAULTS } from '@webhook-it/contracts';
import { Pencil, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { Button, type ButtonProps } from '../../components/button.js';
import { CheckField, CodeField, FieldGroup, SecretField, TextField } from '../../components/fields.js';
import { Form } from '../../components/form.js';
import { FormModal, Modal } from '../../components/modal.js';
import type { FormValues } from '../../data/form-values.js';
import { EventTypesField } from '../../webhook/event-types-field.js';
import { AccountField } from '../accounts/account-field.js';
import { announceSaved } from '../announce-saved.js';
import { api } from '../api.js';
import { paths } from '../paths.js';
import { destinationPatch, formatHeaders, newDestination } from './destination-input.js';
import { formatSchedule } from './retry-schedule.js';

export function NewDestination(): ReactNode {
  const navigate = useNavigate();
  const create = async (values: FormValues): Promise<void> => {
    const created = await api.destinations.create(newDestination(values));
    announceSaved('Destination created', created);
    await navigate(paths.destination(created.id));
  };
  return (
    <FormModal
      title="New destination"
      trigger={
        <Button variant="primary" icon={Plus}>
          New destination
        </Button>
      }
      submitLabel="Create destination"
      onSubmit={create}
    >
      <TextField label="Name" name="name" placeholder="billing" required />
      <UrlField />
      <AccountField hint="Only for a destination that receives an account's published events. It cannot be changed later." />
      <PolicyFields current={DESTINATION_DEFAULTS} />
    </FormModal>
  );
}

export function EditDestination({
  destination,
  ...button
}: ButtonProps & { destination: Destination }): ReactNode {
  return (
    <Modal
      title={`Edit ${destination.name}`}
      trigger={
        <Button icon={Pencil} {...button}>
          {button.children ?? 'Edit'}
        </Button>
      }
    >
      {(close) => <EditForm destination={destination} close={close} />}
    </Modal>
  );
}

function EditForm({ destination, close }: { destination: Destination; close: () => void }): ReactNode {
  // Polling may bring a newer destination; the patch is against the one that filled the form.
  const [shown] = useState(destination);
  const save = async (values: FormValues): Promise<void> => {
    announceSaved(
      'Destination saved',
      await api.destinations.update(shown.id, destinationPatch(values, shown)),
    );
    close();
  };
  return (
    <Form submitLabel="Save" onSubmit={save} onCancel={close}>
      <UrlField url={shown.url} />
      <PolicyFields current={shown} />
    </Form>
  );
}

function UrlField({ url }: { url?: string | null }): ReactNode {
  return (
    <TextField
      label="URL"
      name="url"
      placeholder="https://example.com/hooks"
      defaultValue={url ?? ''}
      required
    />
  );
}

function PolicyFields({
  current,
}: {
  current: Partial<Destination> & typeof DESTINATION_DEFAULTS;
}): ReactNode {
  return (
    <>
      <FieldGroup title="Retries and limits">
        <TextField
          label="Retry schedule"
          name="retrySchedule"
          defaultValue={formatSchedule(current.retrySchedule)}
          hint="The wait before each retry, in s, m, h or d. Leave empty for no retries."
        />
        <div className="columns">
          <TextField
            label="Timeout (seconds)"
            name="timeoutSeconds"
            type="number"
            step="any"
            defaultValue={current.timeoutSeconds}
          />
          <TextField
            label="Concurrency"
            name="maxConcurrency"
            type="number"
            defaultValue={current.maxConcurrency}
          />
          <TextField
            label="Rate per second"
            name="ratePerSecond"
            type="number"
            step="any"
            placeholder="No limit"
            defaultValue={current.ratePerSecond ?? ''}
          />
        </div>
        <CheckField
          label="Deliver in order"
          name="ordered"
          defaultChecked={current.ordered}
          hint="One at a time. A failing delivery holds back the later ones."
        />
      </FieldGroup>
      <FieldGroup title="Which events" open={Boolean(current.eventTypes ?? current.filter)}>
        <EventTypesField eventTypes={current.eventTypes} />
        <CodeField
          label="Filter"
          name="filter"
          placeholder='{"body.data.livemode": true}'
          defaultValue={current.filter ? JSON.stringify(current.filter, null, 2) : ''}
          hint="JSON over body, headers, query and method, with $eq $ne $in $nin $gt $gte $lt $lte $exists $and $or $not."
        />
      </FieldGroup>
      <FieldGroup title="Headers, secret and TLS">
        <CodeField
          label="Headers"
          name="headers"
          placeholder="Authorization: Bearer …"
          defaultValue={formatHeaders(current.headers)}
          hint="One a line, added to every request. A masked value stays as it is."
        />
        <SecretField
          label="Signing secret"
          name="secret"
          minLength={16}
          hint={current.id ? 'Leave empty to keep it.' : 'Leave empty to have one generated.'}
        />
        <CodeField
          label="Certificate authority"
          name="ca"
          placeholder="-----BEGIN CERTIFICATE-----"
          defaultValue={current.tls?.ca}
        />
        <CheckField
          label="Accept any certificate"
          name="insecure"
          defaultChecked={current.tls?.insecure}
          hint="For a self-signed development server."
        />
      </FieldGroup>
    </>
  );
}
