import './button.css';
import { useMutation } from '@tanstack/react-query';
import { LoaderCircle, type LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { refreshScreen } from '../data/query-client.js';
import { toast } from './toasts.js';

export interface ButtonProps extends ComponentProps<'button'> {
  variant?: 'default' | 'primary' | 'danger' | 'quiet';
  icon?: LucideIcon;
  /** Names a button that shows only its icon. */
  label?: string;
  busy?: boolean;
}

export function Button({
  variant = 'default',
  icon,
  label,
  busy,
  children,
  onClick,
  ...rest
}: ButtonProps): ReactNode {
  const Icon = busy ? LoaderCircle : icon;
  return (
    <button
      type="button"
      className="button"
      data-variant={variant}
      data-icon-only={children === undefined || undefined}
      aria-label={label}
      title={label}
      // Not `disabled`, which would drop the keyboard's focus.
      aria-disabled={busy}
      aria-busy={busy}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...rest}
    >
      {Icon && <Icon />}
      {children}
    </button>
  );
}

interface ActionButtonProps extends ButtonProps {
  action: () => Promise<unknown>;
  /** Said when the action succeeds. */
  done?: string;
}

/** Does something in one click, says how it went and refreshes the screen. */
export function ActionButton({ action, done, ...rest }: ActionButtonProps): ReactNode {
  const { mutate, isPending } = useMutation({
    mutationFn: action,
    onSuccess: () => {
      if (done) toast(done);
      void refreshScreen();
    },
    onError: (error) => toast(error.message, 'bad'),
  });
  return <Button busy={isPending} onClick={() => mutate()} {...rest} />;
}
