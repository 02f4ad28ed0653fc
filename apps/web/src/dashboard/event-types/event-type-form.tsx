import {
  type EventTypeDefinition,
  type EventTypeEntry,
  invalidField,
  parseJsonText,
  stringifyExactJson,
} from '@webhook-it/contracts';
import { Pencil, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../../components/button.js';
import { ChangeModal, untagged } from '../../components/change-modal.js';
import { CheckField, CodeField, FieldGroup, TextField } from '../../components/fields.js';
import { FormModal } from '../../components/modal.js';
import type { FormValues } from '../../data/form-values.js';
import { hasStatus } from '../../data/query-client.js';
import { api } from '../api.js';

const textOf = (value: unknown): string =>
  value === undefined || value === null ? '' : stringifyExactJson(value, 2);

function jsonIn(values: FormValues, name: string): unknown {
  const text = values.text(name);
  try {
    return text && parseJsonText(text);
  } catch (error) {
    throw invalidField(name, (error as Error).message);
  }
}

/** Only what was edited, so that a teammate's change to another field stays. */
function editsIn(values: FormValues, shown?: EventTypeDefinition): Partial<EventTypeEntry> {
  const entry: EventTypeEntry = {
    description: values.required('description'),
    example: jsonIn(values, 'example'),
    schema: jsonIn(values, 'schema') as EventTypeEntry['schema'],
    deprecated: values.text('deprecated') !== null,
  };
  const edits = Object.entries(entry).filter(
    ([field, value]) => textOf(value) !== textOf(shown?.[field as keyof EventTypeEntry]),
  );
  return Object.fromEntries(edits);
}

/** One route both creates and changes an entry, so each form first asks which it would do. */
async function exists(name: string): Promise<boolean> {
  try {
    await api.eventTypes.get(name);
    return true;
  } catch (error) {
    if (hasStatus(error, 404)) return false;
    throw error;
  }
}

export function NewEventType(): ReactNode {
  const create = async (values: FormValues): Promise<void> => {
    const name = values.required('name');
    if (await exists(name)) throw invalidField('name', 'is in the catalogue already');
    await api.eventTypes.put(name, editsIn(values));
  };
  return (
    <FormModal
      title="New event type"
      trigger={
        <Button variant="primary" icon={Plus}>
          New event type
        </Button>
      }
      submitLabel="Save"
      onSubmit={create}
    >
      <TextField label="Name" name="name" placeholder="invoice.paid" required />
      <Fields />
    </FormModal>
  );
}

export function EditEventType({ name }: { name: string }): ReactNode {
  const save = async (values: FormValues, shown: EventTypeDefinition): Promise<void> => {
    if (!(await exists(name))) throw new Error('someone else has deleted this type, so nothing was saved');
    await api.eventTypes.put(name, editsIn(values, shown));
  };
  return (
    <ChangeModal
      title={`Edit ${name}`}
      trigger={<Button variant="quiet" icon={Pencil} label={`Edit ${name}`} />}
      submitLabel="Save"
      load={() => api.eventTypes.get(name).then(untagged)}
      onSubmit={save}
    >
      {(shown) => <Fields shown={shown} />}
    </ChangeModal>
  );
}

function Fields({ shown }: { shown?: EventTypeDefinition }): ReactNode {
  return (
    <>
      <CodeField
        label="Description"
        name="description"
        className="control"
        rows={2}
        defaultValue={shown?.description}
        required
        hint="When it is sent."
      />
      <CodeField
        label="Example"
        name="example"
        rows={5}
        defaultValue={textOf(shown?.example)}
        hint="Its data, as JSON. A test of this type sends it."
      />
      <FieldGroup title="More settings" open={Boolean(shown?.schema) || shown?.deprecated}>
        <CodeField
          label="Schema"
          name="schema"
          defaultValue={textOf(shown?.schema)}
          hint="A JSON Schema of its data. Events are not checked against it."
        />
        <CheckField label="Deprecated" name="deprecated" defaultChecked={shown?.deprecated} />
      </FieldGroup>
    </>
  );
}
