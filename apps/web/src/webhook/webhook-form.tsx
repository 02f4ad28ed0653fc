import {
  type AccountWebhook,
  DESTINATION_FIELDS,
  type FieldInput,
  fieldsFromTexts,
  inputsOf,
  invalidField,
  type NewAccountWebhook,
  patchFromTexts,
} from '@webhook-it/contracts';
import { Pencil, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../components/button.js';
import { ChangeModal } from '../components/change-modal.js';
import { CheckField, FieldGroup, TextField } from '../components/fields.js';
import { InputField } from '../components/input-field.js';
import { FormModal } from '../components/modal.js';
import type { FormValues } from '../data/form-values.js';
import { useAccount } from './account.js';
import { OverlapWarning } from './rotate-secret.js';
import { TypePicker } from './type-picker.js';

const { url, eventTypes, headers, secret } = DESTINATION_FIELDS;
const INPUTS = inputsOf({ url, eventTypes, headers, secret });
const inputOf = (path: string): FieldInput => INPUTS.find((input) => input.path === path)!;

const URL_HINT = (
  <>
    It is sent a <code>webhook.endpoint_verification</code> event first, and must answer{' '}
    <code>{'{"challenge": data.challenge}'}</code> within 10 seconds.
  </>
);

const WAITING_NOTE = 'Saving, and verifying a new URL. This goes on if you close the form.';

export function AddWebhook({
  disabled,
  onAdded,
}: {
  disabled: boolean;
  onAdded: (webhook: AccountWebhook) => void;
}): ReactNode {
  const { api } = useAccount();
  const add = async (values: FormValues): Promise<void> => {
    const fields = fieldsFromTexts(INPUTS, values.texts) as NewAccountWebhook;
    onAdded(await api.create({ ...fields, ...otherFieldsIn(values) }));
  };
  return (
    <FormModal
      title="Add a webhook"
      trigger={
        <Button variant="primary" icon={Plus} disabled={disabled}>
          Add webhook
        </Button>
      }
      submitLabel="Save and verify"
      waitingNote={WAITING_NOTE}
      onSubmit={add}
    >
      <Fields />
    </FormModal>
  );
}

export function EditWebhook({
  id,
  onSaved,
}: {
  id: string;
  onSaved: (webhook: AccountWebhook) => void;
}): ReactNode {
  const { api } = useAccount();
  return (
    <ChangeModal
      title="Edit webhook"
      trigger={<Button icon={Pencil}>Edit</Button>}
      submitLabel="Save"
      waitingNote={WAITING_NOTE}
      load={() => api.getTagged(id)}
      onSubmit={(values, shown, only) => {
        const patch = { ...patchFromTexts(INPUTS, values.texts, shown), ...otherFieldsIn(values, shown) };
        return api.update(id, { ...patch, ...(!shown.url && { enabled: true }) }, only).then(onSaved);
      }}
    >
      {(shown) => <Fields shown={shown} />}
    </ChangeModal>
  );
}

/** What the table of a destination's fields does not read. */
function otherFieldsIn(values: FormValues, shown?: AccountWebhook): Partial<NewAccountWebhook> {
  // An empty list would be read as every type.
  if (values.text('typeScope') === 'some' && !values.text('eventTypes'))
    throw invalidField('Event types', 'choose at least one, or all');
  const description = values.text('description');
  return {
    ...(description !== (shown?.description ?? null) && { description }),
    ...(values.text('skipChallenge') && { verify: false }),
  };
}

function Fields({ shown }: { shown?: AccountWebhook }): ReactNode {
  const { isAdmin } = useAccount();
  return (
    <>
      <InputField input={inputOf('url')} shown={shown} hint={URL_HINT} />
      <TextField
        label="Description"
        name="description"
        defaultValue={shown?.description ?? ''}
        maxLength={500}
        placeholder="What it is for (optional)"
      />
      <TypePicker chosen={shown?.eventTypes} />
      <FieldGroup title="Headers and secret">
        <InputField
          input={inputOf('headers')}
          shown={shown}
          hint={`One "Name: value" a line. ${shown ? 'A masked value is kept, unless the URL moves to another host.' : 'They are added to every request.'}`}
        />
        <InputField
          input={inputOf('secret')}
          hint={
            shown
              ? 'One of your own, to rotate to. Leave it empty to keep the current one.'
              : 'One of your own, of 16 characters or more. If empty, one is generated.'
          }
        />
        <OverlapWarning until={shown?.previousSecretExpiresAt} />
      </FieldGroup>
      {isAdmin && (
        <CheckField
          label="Skip the challenge"
          name="skipChallenge"
          hint="For a URL that you trust, as when you move a customer from another sender."
        />
      )}
    </>
  );
}
