import './form.css';
import './modal.css';
import { AlertDialog } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import { Button } from './button.js';

export function DiscardDialog({ onKeep, onDiscard }: Record<'onKeep' | 'onDiscard', () => void>): ReactNode {
  // It has no trigger for the keyboard to go back to.
  const [focused] = useState(document.activeElement as HTMLElement | null);
  return (
    <AlertDialog.Root open onOpenChange={onKeep}>
      <AlertDialog.Portal>
        <div className="modal-backdrop">
          <AlertDialog.Content className="modal narrow" onCloseAutoFocus={() => focused?.focus()}>
            <AlertDialog.Title className="modal-title">Discard your changes?</AlertDialog.Title>
            <AlertDialog.Description className="form-fields">
              They have not been saved.
            </AlertDialog.Description>
            <div className="form-footer">
              <div className="row">
                <AlertDialog.Cancel asChild>
                  <Button>Keep editing</Button>
                </AlertDialog.Cancel>
                <Button variant="danger" onClick={onDiscard}>
                  Discard
                </Button>
              </div>
            </div>
          </AlertDialog.Content>
        </div>
      </AlertDialog.Portal>
    </AlertDialog.Root>
  );
}
