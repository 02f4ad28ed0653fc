import type { Command } from './command.js';
import type { Key } from './key.js';
import { edit, type TextInput, valueOf } from './text-input.js';

export interface Field {
  label: string;
  input: TextInput;
  placeholder?: string;
  isSecret?: boolean;
  /** `all` are the values of every field of the form. */
  problemWith?: (value: string, all: string[]) => string | undefined;
}

export interface Form {
  title: string;
  explanation?: string;
  fields: Field[];
  activeIndex: number;
  problem?: string;
  onSubmit: (...values: string[]) => Command;
  onCancel?: Command;
}

interface FormStep {
  /** Left out when the key closes it. */
  form?: Form;
  command?: Command;
}

export function handleFormKey(form: Form, key: Key): FormStep {
  const { fields, activeIndex } = form;
  switch (key.name) {
    case 'escape':
      return { command: form.onCancel };
    case 'enter':
      return submit(form);
    case 'tab':
    case 'down':
      return { form: { ...form, activeIndex: (activeIndex + 1) % fields.length } };
    case 'shift-tab':
    case 'up':
      return { form: { ...form, activeIndex: (activeIndex + fields.length - 1) % fields.length } };
    default: {
      const active = fields[activeIndex]!;
      const edited = fields.with(activeIndex, { ...active, input: edit(active.input, key) });
      return { form: { ...form, fields: edited, problem: undefined } };
    }
  }
}

/** The form stays open until its command succeeds, so that the gateway's refusal costs no typing either. */
function submit(form: Form): FormStep {
  const values = form.fields.map(({ input }) => valueOf(input).trim());
  for (const [index, { problemWith }] of form.fields.entries()) {
    const problem = problemWith?.(values[index]!, values);
    if (problem) return { form: { ...form, activeIndex: index, problem } };
  }
  return { form: { ...form, problem: undefined }, command: form.onSubmit(...values) };
}
