import { type OutboxStatus, whyOutboxIsStuck } from '@webhook-it/contracts';
import { endHourly, newIncident, nextHourlyAtMs, type OutboxFacts, type Rule } from './incident.js';

/** Longer than a restart of the app's database, or of the workers. */
const STUCK_AFTER_MS = 60_000;

/** By the name of the database, which two apps may share. */
export function outboxFactsOf(states: readonly OutboxStatus[]): Map<string, OutboxFacts> {
  const facts = new Map<string, OutboxFacts>();
  for (const state of states) {
    const namesake = facts.get(state.database);
    const counts = [state.failedRows, namesake?.failedRows ?? null].filter((count) => count !== null);
    facts.set(state.database, {
      stuckBecause: namesake?.stuckBecause ?? whyOutboxIsStuck(state),
      failedRows: counts.length > 0 ? counts.reduce((sum, count) => sum + count) : null,
    });
  }
  return facts;
}

/** Until it is raised, the incident only notes since when the outbox has been stuck. */
export const outboxStuck: Rule = {
  subjects: ({ outboxes }) => outboxes.keys(),
  judge(name, incidentOf, { nowMs, outboxes }) {
    if (outboxes.get(name)?.stuckBecause === undefined) return {};
    const keep = incidentOf('webhook.outbox_stuck') ?? newIncident('webhook.outbox_stuck', name, nowMs);
    const isDue = keep.raisedAtMs === null && nowMs - keep.sinceMs >= STUCK_AFTER_MS;
    return { keep, raise: isDue ? keep : undefined };
  },
};

export const outboxRowsFailed: Rule = {
  subjects: ({ outboxes }) => outboxes.keys(),
  judge(name, incidentOf, { nowMs, outboxes }) {
    const stored = incidentOf('webhook.outbox_rows_failed');
    const failedRows = outboxes.get(name)?.failedRows;
    if (failedRows === null) return { keep: stored };
    if (!failedRows) return stored ? endHourly(stored, nowMs) : {};
    if (!stored) return { raise: newIncident('webhook.outbox_rows_failed', name, nowMs) };

    const keep = { ...stored, endedAtMs: null };
    return { keep, raise: nowMs >= nextHourlyAtMs(stored) ? keep : undefined };
  },
};
