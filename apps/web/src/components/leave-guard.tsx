import { type ReactNode, useEffect } from 'react';
import { type BlockerFunction, useBeforeUnload, useBlocker } from 'react-router';
import { hasUnsavedWork, useHasUnsavedWork } from '../data/unsaved-work.js';
import { DiscardDialog } from './discard-dialog.js';
import { toast } from './toasts.js';

/** A page that only replaces its own query stays as it is. */
const losesWork: BlockerFunction = ({ currentLocation: from, nextLocation: to, historyAction }) =>
  hasUnsavedWork() &&
  (from.pathname !== to.pathname || (from.search !== to.search && historyAction !== 'REPLACE'));

function askBeforeUnload(event: BeforeUnloadEvent): void {
  if (hasUnsavedWork()) event.preventDefault();
}

/** Asks before a link, Back or a reload takes unsaved work away. */
export function LeaveGuard(): ReactNode {
  const blocker = useBlocker(losesWork);
  useBeforeUnload(askBeforeUnload);
  return blocker.state === 'blocked' && <DiscardDialog onKeep={blocker.reset} onDiscard={blocker.proceed} />;
}

/** Whether the page gives way, now that its session has ended. With unsaved work it stays, and gives `advice`. */
export function useIsSignedOut(hasEnded: boolean, advice: string): boolean {
  const stays = useHasUnsavedWork() && hasEnded;
  useEffect(() => {
    if (stays) toast(advice, 'warn');
  }, [stays, advice]);
  return hasEnded && !stays;
}
