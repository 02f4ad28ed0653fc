import {
  type Destination,
  DESTINATION_FIELDS,
  type FieldInput,
  fieldsFromTexts,
  inputsOf,
  type NewDestination,
  patchFromTexts,
  showInput,
} from '@webhook-it/contracts';
import { Pencil, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { Button, type ButtonProps } from '../../components/button.js';
import { ChangeModal } from '../../components/change-modal.js';
import { FieldGroup } from '../../components/fields.js';
import { InputField, KEEP_SECRET_PLACEHOLDER } from '../../components/input-field.js';
import { FormModal } from '../../components/modal.js';
import type { FormValues } from '../../data/form-values.js';
import { OverlapWarning } from '../../webhook/rotate-secret.js';
import { announceSaved } from '../announce-saved.js';
import { api } from '../api.js';
import { accountNames } from '../lookups.js';
import { ManagedNotice } from '../managed-notice.js';
import { paths } from '../paths.js';

/** An account matters only to those who publish, so the form folds it away. */
const INPUTS = inputsOf({
  ...DESTINATION_FIELDS,
  account: { ...DESTINATION_FIELDS.account, group: DESTINATION_FIELDS.eventTypes.group },
});
const EDITABLE_INPUTS = INPUTS.filter(({ path, isSetAtCreation }) => path !== 'name' && !isSetAtCreation);
const GROUPS = [...new Set(INPUTS.flatMap(({ group }) => group ?? []))];

export function NewDestination(): ReactNode {
  const navigate = useNavigate();
  const create = async ({ texts }: FormValues): Promise<void> => {
    const created = await api.destinations.create(fieldsFromTexts(INPUTS, texts) as NewDestination);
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
      <DestinationFields />
    </FormModal>
  );
}

export function EditDestination({
  destination: { id, name },
  ...button
}: ButtonProps & { destination: Destination }): ReactNode {
  return (
    <ChangeModal
      title={`Edit ${name}`}
      trigger={
        <Button icon={Pencil} {...button}>
          {button.children ?? 'Edit'}
        </Button>
      }
      submitLabel="Save"
      load={() => api.destinations.getTagged(id)}
      onSubmit={async ({ texts }, shown, only) => {
        const patch = patchFromTexts(EDITABLE_INPUTS, texts, shown);
        // Its env goes with the code.
        if (shown.transform && texts['transform.code']?.trim() === '') patch.transform = null;
        announceSaved('Destination saved', await api.destinations.update(id, patch, only));
      }}
    >
      {(shown) => <DestinationFields shown={shown} />}
    </ChangeModal>
  );
}

/** Alert channels are made on their own page, and only PagerDuty's has a setting to change afterwards. */
const appliesTo = (shown: Destination | undefined, { path }: FieldInput): boolean =>
  !path.startsWith('alerts.') || shown?.alerts?.format === 'pagerduty';

const hasSecret = (shown: Destination | undefined, { path, secrecy }: FieldInput): boolean =>
  shown !== undefined && secrecy === 'whole' && (path !== 'tls.key' || shown.tls?.key !== undefined);

function DestinationFields({ shown }: { shown?: Destination }): ReactNode {
  const inputs = (shown ? EDITABLE_INPUTS : INPUTS).filter((input) => appliesTo(shown, input));
  const inputsIn = (title?: string): FieldInput[] => inputs.filter(({ group }) => group === title);
  const fieldsIn = (title?: string): ReactNode =>
    inputsIn(title).map((input) => (
      <InputField
        key={input.path}
        input={input}
        shown={shown}
        suggestions={input.path === 'account' ? accountNames : undefined}
        placeholder={hasSecret(shown, input) ? KEEP_SECRET_PLACEHOLDER : input.placeholder}
      />
    ));
  const isCustomised = (title: string): boolean =>
    inputsIn(title).some((input) => showInput(input, shown) !== showInput(input));
  return (
    <>
      <ManagedNotice project={shown?.project} />
      {fieldsIn()}
      {GROUPS.map((title) => (
        <FieldGroup key={title} title={title} open={isCustomised(title)}>
          {fieldsIn(title)}
          {title === DESTINATION_FIELDS.secret.group && (
            <OverlapWarning until={shown?.previousSecretExpiresAt} />
          )}
        </FieldGroup>
      ))}
    </>
  );
}
