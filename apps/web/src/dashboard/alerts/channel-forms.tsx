import {
  ALERT_TYPE_NAMES,
  ALERT_TYPES,
  type AlertFormat,
  type Destination,
  DESTINATION_FIELDS,
  fieldsFromTexts,
  inputsOf,
  type NewDestination,
} from '@webhook-it/contracts';
import { ListFilter, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Button } from '../../components/button.js';
import { ChangeModal } from '../../components/change-modal.js';
import { CheckField, FieldGroup, FieldsFor, SelectField } from '../../components/fields.js';
import { InputField } from '../../components/input-field.js';
import { FormModal } from '../../components/modal.js';
import type { FormValues } from '../../data/form-values.js';
import { announceSaved } from '../announce-saved.js';
import { api } from '../api.js';
import { ManagedNotice } from '../managed-notice.js';
import { alertsTakenBy, eventTypesFrom, titleOfAlert } from './alert-types.js';

export const FORMATS: Record<AlertFormat, { title: string; url: string; hint: string }> = {
  slack: {
    title: 'Slack',
    url: 'https://hooks.slack.com/services/…',
    hint: "An incoming webhook's URL.",
  },
  pagerduty: {
    title: 'PagerDuty',
    url: 'https://events.pagerduty.com/v2/enqueue',
    hint: "The address of PagerDuty's Events API v2.",
  },
  json: {
    title: 'JSON',
    url: 'https://example.com/alerts',
    hint: 'It gets each alert as a published event, signed like any other.',
  },
};

const INPUTS = inputsOf(DESTINATION_FIELDS);
const inputAt = (path: string): (typeof INPUTS)[number] => INPUTS.find((input) => input.path === path)!;

export function NewChannel(): ReactNode {
  const create = async ({ texts }: FormValues): Promise<void> => {
    const channel = { ...fieldsFromTexts(INPUTS, texts), eventTypes: eventTypesFrom(texts) };
    announceSaved('Channel added', await api.destinations.create(channel as NewDestination));
  };
  return (
    <FormModal
      title="New alert channel"
      trigger={
        <Button variant="primary" icon={Plus}>
          New channel
        </Button>
      }
      submitLabel="Add channel"
      onSubmit={create}
    >
      <InputField input={inputAt('name')} placeholder="on-call" />
      <FormatFields />
      <FieldGroup title="Which alerts">
        <AlertTypeFields eventTypes={null} />
      </FieldGroup>
    </FormModal>
  );
}

function FormatFields(): ReactNode {
  const [format, setFormat] = useState<AlertFormat>('slack');
  const { url, hint } = FORMATS[format];
  return (
    <>
      <SelectField
        label="Format"
        name="alerts.format"
        hint="It cannot be changed later."
        value={format}
        onChange={(event) => setFormat(event.target.value as AlertFormat)}
        options={Object.entries(FORMATS).map(([name, { title }]) => [name, title])}
      />
      <InputField input={inputAt('url')} placeholder={url} hint={hint} />
      <FieldsFor when={format === 'pagerduty'}>
        <InputField input={inputAt('alerts.routingKey')} required />
      </FieldsFor>
    </>
  );
}

export function NarrowChannel({ channel: { id, name } }: { channel: Destination }): ReactNode {
  return (
    <ChangeModal
      title={`Alerts for ${name}`}
      trigger={
        <Button variant="quiet" icon={ListFilter}>
          Choose alerts
        </Button>
      }
      submitLabel="Save"
      load={() => api.destinations.getTagged(id)}
      onSubmit={async ({ texts }, shown, only) => {
        const patch = { eventTypes: eventTypesFrom(texts, shown.eventTypes) };
        announceSaved('Channel saved', await api.destinations.update(id, patch, only));
      }}
    >
      {({ eventTypes, project }) => (
        <>
          <ManagedNotice project={project} />
          <AlertTypeFields eventTypes={eventTypes} />
        </>
      )}
    </ChangeModal>
  );
}

function AlertTypeFields({ eventTypes }: Pick<Destination, 'eventTypes'>): ReactNode {
  const taken = alertsTakenBy(eventTypes);
  return ALERT_TYPE_NAMES.map((type) => (
    <CheckField
      key={type}
      name={type}
      label={titleOfAlert(type)}
      hint={ALERT_TYPES[type]}
      defaultChecked={taken.includes(type)}
    />
  ));
}
