import './form.css';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { FormValues } from '../data/form-values.js';
import { isConflict, refreshScreen, suspendPolling } from '../data/query-client.js';
import { useUnsavedWork } from '../data/unsaved-work.js';
import { useAction } from '../data/use-action.js';
import { Button, isRepeatedClick } from './button.js';
import { ErrorNotice, Notice } from './notice.js';
import { toast } from './toasts.js';

export interface FormProps {
  submitLabel: string;
  onSubmit: (values: FormValues) => Promise<unknown>;
  onCancel?: () => void;
  /** For a form in which "Cancel" could be taken for what it does. */
  cancelLabel?: string;
  /** Starts the form afresh from what the gateway has now. Offered after a conflict. */
  onReload?: () => void;
  /** Shown while a slow request is under way. */
  waitingNote?: string;
  danger?: boolean;
  /** There is nothing to submit, or not yet. */
  disabled?: boolean;
  /** For a form that appears after its dialog has opened. */
  takesFocus?: boolean;
  children?: ReactNode;
}

/** Keeps what was typed when the gateway refuses it, and shows why beside the button. */
export function Form({
  submitLabel,
  onSubmit,
  onCancel,
  cancelLabel = 'Cancel',
  onReload,
  waitingNote,
  danger,
  disabled,
  takesFocus,
  children,
}: FormProps): ReactNode {
  const isOpen = useRef(true);
  useEffect(() => {
    isOpen.current = true;
    return () => void (isOpen.current = false);
  }, []);
  const [isEdited, setEdited] = useState(false);
  const [isSent, setSent] = useState(false);
  // One that cannot be cancelled only takes a key, to sign in.
  const isUnsaved = isEdited && !isSent && onCancel !== undefined;
  useUnsavedWork(isUnsaved);
  // Otherwise a teammate's change could take away the part of the page that holds this form.
  useEffect(() => (isUnsaved ? suspendPolling() : undefined), [isUnsaved]);

  const { run, isRunning, error } = useAction({
    mutationFn: async (values: FormValues) => onSubmit(values),
    onSuccess: () => void refreshScreen(),
    onError: (error) => {
      setSent(false);
      if (!isOpen.current) toast(error.message, 'bad');
      // A form that cannot reload takes its precondition from the page behind it.
      if (isConflict(error) && !onReload) void refreshScreen();
    },
  });
  return (
    <form
      className="form"
      ref={takesFocus ? focusFirstControl : undefined}
      data-unsaved={isUnsaved || undefined}
      onChange={({ target }) => target instanceof HTMLSelectElement || setEdited(true)}
      onSubmit={(event) => {
        event.preventDefault();
        setSent(true);
        run(new FormValues(new FormData(event.currentTarget)));
      }}
    >
      <div className="form-fields stack">{children}</div>
      <div className="form-footer stack tight">
        {error && (isConflict(error) ? <Conflict onReload={onReload} /> : <ErrorNotice error={error} />)}
        {isRunning && waitingNote && (
          <Notice tone="info" role="alert">
            {waitingNote}
          </Notice>
        )}
        <div className="row">
          {/* A request that has been sent cannot be taken back. */}
          {onCancel && <Button onClick={onCancel}>{isRunning ? 'Close' : cancelLabel}</Button>}
          <Button
            type="submit"
            variant={danger ? 'danger' : 'primary'}
            busy={isRunning}
            disabled={disabled}
            onClick={(event) => isRepeatedClick(event) && event.preventDefault()}
          >
            {submitLabel}
          </Button>
        </div>
      </div>
    </form>
  );
}

function focusFirstControl(form: HTMLFormElement | null): void {
  const controls = form?.querySelectorAll<HTMLElement>(':is(input, textarea, select, .button):enabled') ?? [];
  [...controls].find((control) => control.checkVisibility())?.focus();
}

function Conflict({ onReload }: Pick<FormProps, 'onReload'>): ReactNode {
  return (
    <Notice
      tone="bad"
      role="alert"
      title="Changed by someone else"
      action={onReload && <Button onClick={onReload}>Start again</Button>}
    >
      It was changed or deleted after you opened this form, so nothing was saved.
      {onReload && ' Starting again loads it as it is now, in place of what you typed.'}
    </Notice>
  );
}
