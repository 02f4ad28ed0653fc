import { type FieldInput, showInput } from '@webhook-it/contracts';
import type { ReactNode } from 'react';
import { CheckField, CodeField, SecretField, SelectField, TextField, type TextFieldProps } from './fields.js';

interface InputFieldProps extends Partial<
  Pick<TextFieldProps, 'label' | 'hint' | 'placeholder' | 'required' | 'suggestions'>
> {
  input: FieldInput;
  /** The object that is being edited. Without one, the field starts at its default. */
  shown?: object;
  onChange?: (event: { target: { value: string } }) => void;
}

/** The control for one row of a table of fields. What it submits is text, for the table to read. */
export function InputField({ input, shown, suggestions, ...overrides }: InputFieldProps): ReactNode {
  const text = showInput(input, shown);
  const field = {
    label: input.label,
    hint: input.help,
    name: input.path,
    required: input.isRequired,
    ...overrides,
  };
  const typed = { placeholder: input.placeholder, defaultValue: text, ...field };

  switch (input.text.control) {
    case 'switch':
      return (
        <>
          {/* A checkbox that is off submits nothing, which would read as "not edited". */}
          <input type="hidden" name={input.path} value="false" />
          <CheckField {...field} value="true" defaultChecked={text === 'true'} />
        </>
      );
    case 'choice': {
      const choices = input.text.choices!.map((choice) => [choice, choice] as const);
      return <SelectField {...field} defaultValue={text} options={[['', 'Default'], ...choices]} />;
    }
    case 'lines':
    case 'code':
    case 'file':
    case 'script':
      return <CodeField {...typed} />;
    case 'number':
      return <TextField inputMode="decimal" {...typed} />;
    case 'line':
      return input.secrecy === 'whole' ? (
        <SecretField {...typed} />
      ) : (
        <TextField suggestions={suggestions} {...typed} />
      );
  }
}

/** For a secret that is never shown. */
export const KEEP_SECRET_PLACEHOLDER = 'Set. Leave empty to keep it.';
