import type { ReactNode } from 'react';
import { type BlockerFunction, useBeforeUnload, useBlocker } from 'react-router';
import { hasUnsavedWork } from '../data/unsaved-work.js';
import { DiscardDialog } from './discard-dialog.js';

/** A page that replaces its own address stays, and so does one that only skips to its content. */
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
