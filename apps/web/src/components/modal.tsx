import './modal.css';
import { X } from 'lucide-react';
import { Dialog } from 'radix-ui';
import { type ReactElement, type ReactNode, useRef, useState } from 'react';
import { Button } from './button.js';
import { DiscardDialog } from './discard-dialog.js';
import { Form, type FormProps } from './form.js';

interface ModalProps {
  title: string;
  /** The button that opens it. */
  trigger: ReactElement;
  /** For a modal that its trigger opens only at times. Give both or neither. */
  open?: boolean;
  onOpenChange?: (open: boolean) => void;
  children: (close: () => void) => ReactNode;
}

export function Modal({ title, trigger, children, ...control }: ModalProps): ReactNode {
  const [isOpened, setOpened] = useState(false);
  const { open = isOpened, onOpenChange: setOpen = setOpened } = control;
  const content = useRef<HTMLDivElement>(null);
  const [isAsking, setAsking] = useState(false);

  const close = (): void => {
    setAsking(false);
    setOpen(false);
  };
  // Escape is also how one closes a list of suggestions. Only a form's own Cancel says to drop what was typed.
  const closeOrAsk = (): void =>
    content.current?.querySelector('[data-unsaved]') ? setAsking(true) : close();

  return (
    <Dialog.Root open={open} onOpenChange={(opens) => (opens ? setOpen(true) : closeOrAsk())}>
      <Dialog.Trigger asChild>{trigger}</Dialog.Trigger>
      <Dialog.Portal>
        {/* Not Dialog.Overlay: it injects a style element, which the Content-Security-Policy forbids. */}
        <div className="modal-backdrop">
          <Dialog.Content
            ref={content}
            className="modal"
            aria-describedby={undefined}
            // Tab goes round from the last control to the first without scrolling to it.
            onFocus={({ target }) =>
              target.matches(':focus-visible') && target.scrollIntoView({ block: 'nearest' })
            }
            onInteractOutside={(event) => event.preventDefault()}
          >
            <Dialog.Title className="modal-title">{title}</Dialog.Title>
            {open && children(close)}
            <div className="modal-close">
              <Button variant="quiet" icon={X} label="Close" onClick={closeOrAsk} />
            </div>
          </Dialog.Content>
        </div>
      </Dialog.Portal>
      {isAsking && <DiscardDialog onKeep={() => setAsking(false)} onDiscard={close} />}
    </Dialog.Root>
  );
}

type FormModalProps = Omit<ModalProps, 'children'> & Omit<FormProps, 'onCancel' | 'onReload'>;

/** A form, or a question to confirm, that closes once it succeeds. */
export function FormModal({
  title,
  trigger,
  open,
  onOpenChange,
  onSubmit,
  ...form
}: FormModalProps): ReactNode {
  return (
    <Modal title={title} trigger={trigger} open={open} onOpenChange={onOpenChange}>
      {(close) => <Form {...form} onCancel={close} onSubmit={(values) => onSubmit(values).then(close)} />}
    </Modal>
  );
}

/** The last step of a modal, which only has something to show. */
export function ModalResult({ onDone, children }: { onDone: () => void; children: ReactNode }): ReactNode {
  return (
    <div className="form">
      <div className="form-fields stack">{children}</div>
      <div className="form-footer">
        <div className="row">
          <Button variant="primary" autoFocus onClick={onDone}>
            Done
          </Button>
        </div>
      </div>
    </div>
  );
}
