import './form.css';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { FormValues } from '../data/form-values.js';
import { refreshScreen } from '../data/query-client.js';
import { Button } from './button.js';
import { ErrorNotice } from './notice.js';

export interface FormProps {
  submitLabel: string;
  onSubmit: (values: FormValues) => Promise<unknown>;
  onCancel?: () => void;
  danger?: boolean;
  children?: ReactNode;
}

/** Keeps what was typed when the gateway refuses it, and shows why beside the button. */
export function Form({ submitLabel, onSubmit, onCancel, danger, children }: FormProps): ReactNode {
  const { mutate, isPending, error } = useMutation({
    mutationFn: async (values: FormValues) => onSubmit(values),
    onSuccess: () => void refreshScreen(),
  });
  return (
    <form
      className="form"
      onSubmit={(event) => {
        event.preventDefault();
        mutate(new FormValues(new FormData(event.currentTarget)));
      }}
    >
      <div className="form-fields stack">{children}</div>
      <div className="form-footer stack tight">
        {error && <ErrorNotice error={error} />}
        <div className="row">
          {onCancel && <Button onClick={onCancel}>Cancel</Button>}
          <Button type="submit" variant={danger ? 'danger' : 'primary'} busy={isPending}>
            {submitLabel}
          </Button>
        </div>
      </div>
    </form>
  );
}
