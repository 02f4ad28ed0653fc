import type { ApplyPlan } from '@webhook-it/contracts';
import { printable } from '../output/printable.js';

const MARKS = { created: '+', updated: '~', unchanged: '=' };
const MIN_NAME_WIDTH = 12;

export function hasChanges(plan: ApplyPlan): boolean {
  return plan.entries.some(({ change }) => change !== 'unchanged');
}

/** The lines that `wi apply` and the dashboard's offer have in common: entries, totals and orphans. */
export function formatPlan({ entries, orphans }: ApplyPlan): string[] {
  const width = entries.reduce((widest, { endpoint }) => Math.max(widest, endpoint.length), MIN_NAME_WIDTH);
  const totals = Object.keys(MARKS).map(
    (kind) => `${entries.filter(({ change }) => change === kind).length} ${kind}`,
  );
  const note = [
    '',
    `note: ${orphans.length} endpoint(s) under this namespace are not in the file (kept, not deleted):`,
    ...orphans.map((orphan) => `  ? ${orphan}`),
  ];
  return [
    ...entries.map(
      ({ endpoint, target, change }) => `  ${MARKS[change]} ${endpoint.padEnd(width)}  ${target}`,
    ),
    '',
    `${entries.length} endpoint(s): ${totals.join(', ')}`,
    ...(orphans.length > 0 ? note : []),
  ].map(printable);
}
