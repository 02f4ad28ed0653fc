import './fields.css';
import { type ComponentProps, type ReactNode, useId, useState } from 'react';
import { type NameSource, Suggestions } from './suggestions.js';

interface Labelled {
  label: string;
  hint?: ReactNode;
}

interface FieldProps extends Labelled {
  className?: string;
  children: (control: { id: string; 'aria-describedby'?: string }) => ReactNode;
}

function Field({ label, hint, className = 'field', children }: FieldProps): ReactNode {
  const id = useId();
  const hintId = hint ? `${id}-hint` : undefined;
  return (
    <div className={className}>
      <label htmlFor={id}>{label}</label>
      {children({ id, 'aria-describedby': hintId })}
      {hint && <p id={hintId}>{hint}</p>}
    </div>
  );
}

export interface TextFieldProps extends Labelled, ComponentProps<'input'> {
  suggestions?: string[] | NameSource;
}

export function TextField({ label, hint, suggestions, ...input }: TextFieldProps): ReactNode {
  const listId = useId();
  const [typed, setTyped] = useState(String(input.defaultValue ?? ''));
  return (
    <Field label={label} hint={hint}>
      {(control) => (
        <>
          <input
            className="control"
            autoComplete="off"
            autoCapitalize="off"
            spellCheck={false}
            list={suggestions && listId}
            onInput={suggestions && ((event) => setTyped(event.currentTarget.value))}
            {...control}
            {...input}
          />
          {suggestions && <Suggestions id={listId} from={suggestions} typed={typed} />}
        </>
      )}
    </Field>
  );
}

/** For secrets that are not the user's own password, so that a browser does not fill that in. */
export function SecretField(props: TextFieldProps): ReactNode {
  return <TextField type="password" autoComplete="new-password" {...props} />;
}

export function CodeField({ label, hint, ...textarea }: Labelled & ComponentProps<'textarea'>): ReactNode {
  return (
    <Field label={label} hint={hint}>
      {(control) => (
        <textarea className="control mono" rows={3} spellCheck={false} {...control} {...textarea} />
      )}
    </Field>
  );
}

interface SelectProps extends ComponentProps<'select'> {
  /** Each value with its text, in the order to show them. */
  options: (readonly [value: string, text: string])[];
}

export function Select({ options, ...select }: SelectProps): ReactNode {
  return (
    <select className="control" {...select}>
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function SelectField({ label, hint, ...select }: Labelled & SelectProps): ReactNode {
  return (
    <Field label={label} hint={hint}>
      {(control) => <Select {...control} {...select} />}
    </Field>
  );
}

export function CheckField({ label, hint, ...input }: Labelled & ComponentProps<'input'>): ReactNode {
  return (
    <Field label={label} hint={hint} className="field check">
      {(control) => <input type="checkbox" {...control} {...input} />}
    </Field>
  );
}

/** Fields for one of several choices. Under another choice they submit nothing, but keep what was typed. */
export function FieldsFor({ when, children }: { when: boolean; children: ReactNode }): ReactNode {
  return (
    <fieldset className="fields-for" hidden={!when} disabled={!when}>
      {children}
    </fieldset>
  );
}

/** Fields that most people can leave alone. */
export function FieldGroup({
  title,
  open,
  children,
}: {
  title: string;
  open?: boolean;
  children: ReactNode;
}): ReactNode {
  return (
    // The browser cannot point at a mistake inside a closed group.
    <details className="field-group" open={open} onInvalid={(event) => (event.currentTarget.open = true)}>
      <summary>{title}</summary>
      <div className="stack">{children}</div>
    </details>
  );
}
