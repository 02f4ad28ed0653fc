import './states.css';
import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { hasStatus } from '../data/query-client.js';
import { useHasUnsavedWork } from '../data/unsaved-work.js';
import { Button } from './button.js';
import { ErrorNotice } from './notice.js';

export function Loading(): ReactNode {
  return (
    <div className="loading" role="progressbar" aria-label="Loading">
      <span />
      <span />
      <span />
    </div>
  );
}

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps): ReactNode {
  return (
    <div className="empty">
      <Icon />
      <strong>{title}</strong>
      <p className="muted">{children}</p>
      {action}
    </div>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: Error | null; refetch: () => unknown };
  children: (data: Data) => ReactNode;
}

/** Shows a query's data once it is there. When a refresh fails, the last answer stays under the error. */
export function Loaded<Data>({ query: { data, error, refetch }, children }: LoadedProps<Data>): ReactNode {
  const isGone = hasStatus(error, 404);
  // What was typed can still be copied after a teammate deletes the thing that it was for.
  const hasUnsavedWork = useHasUnsavedWork();
  return (
    <>
      {error && (
        <div className="load-error">
          <ErrorNotice
            error={error}
            action={!isGone && <Button onClick={() => refetch()}>Try again</Button>}
          />
        </div>
      )}
      {data === undefined ? !error && <Loading /> : (!isGone || hasUnsavedWork) && children(data)}
    </>
  );
}
