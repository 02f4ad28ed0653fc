import {
  endHourly,
  type Incident,
  type IncidentType,
  newIncident,
  nextHourlyAtMs,
  type Rule,
} from './incident.js';
import { outboxRowsFailed, outboxStuck } from './outbox-rules.js';

/** A worker that has just started gets this long to take up what has waited for it. */
const START_UP_GRACE_MS = 60_000;
/** Handing an idle destination to a worker can take this long, and is no backlog. */
const HAND_OVER_MS = 2000;
/** The time of an endpoint's last event is saved this often, since retention may delete the event itself. */
const SAVE_LAST_EVENT_EVERY_MS = 60_000;

const destinationFailing: Rule = {
  subjects: ({ failing }) => failing.keys(),
  judge(id, incidentOf, { nowMs, failing, destinationOf }) {
    const destination = destinationOf(id);
    if (!destination?.enabled) return {};
    const stored = incidentOf('webhook.destination_failing');
    const state = failing.get(id);
    if (stored?.endedAtMs === null) {
      const hasRecovered = state?.sinceMs !== stored.sinceMs;
      return { keep: hasRecovered ? { ...stored, endedAtMs: nowMs, unreported: 1 } : stored };
    }

    const afterMs = destination.alertAfterSeconds * 1000;
    const isDue = state && !destination.isSuspended && nowMs - (state.spellStartedAtMs ?? nowMs) >= afterMs;
    // Nobody has heard of the recovery yet, so to them it is the same incident.
    if (isDue && stored?.unreported)
      return { keep: { ...stored, sinceMs: state.sinceMs, endedAtMs: null, unreported: 0 } };

    // An ended one is kept for as long as it excuses a backlog.
    const keep =
      stored && (stored.unreported > 0 || nowMs - stored.endedAtMs! < afterMs) ? stored : undefined;
    if (!isDue) return { keep };
    return { keep, raise: newIncident('webhook.destination_failing', id, state.sinceMs, destination) };
  },
};

const deliveriesFailed: Rule = {
  subjects: () => [],
  judge(id, incidentOf, { nowMs, withFailures }) {
    const stored = incidentOf('webhook.deliveries_failed')!;
    if (!withFailures.has(id)) return endHourly(stored, nowMs);
    const isDue = stored.unreported > 0 && nowMs >= nextHourlyAtMs(stored);
    return { keep: stored, raise: isDue ? stored : undefined };
  },
};

const backlogStuck: Rule = {
  subjects: ({ waitingSince }) => waitingSince.keys(),
  judge(id, incidentOf, facts) {
    const { nowMs } = facts;
    const destination = facts.destinationOf(id);
    const sinceMs = facts.waitingSince.get(id);
    // What waits for a disabled or unverified webhook waits for its subscriber, and fails in the end.
    if (!destination || sinceMs === undefined || (destination.isSuspended && !destination.paused)) return {};

    const afterMs = destination.alertAfterSeconds * 1000;
    const stored = incidentOf('webhook.backlog_stuck');
    // A backlog that hovers around the limit is one incident.
    if (stored) return nowMs - sinceMs >= afterMs / 2 ? { keep: stored } : {};

    // The backlog of an outage belongs to the outage, and gets the time anew once that is over.
    const outage = incidentOf('webhook.destination_failing');
    const isFailing = facts.failing.get(id)?.spellStartedAtMs != null || outage?.endedAtMs === null;
    if (isFailing && !destination.paused) return {};

    const dueAtMs = Math.max(
      Math.max(sinceMs, facts.installedAtMs, outage?.endedAtMs ?? 0) + afterMs,
      destination.paused ? 0 : sinceMs + HAND_OVER_MS,
      facts.workerStartedAtMs + Math.min(afterMs, START_UP_GRACE_MS),
    );
    return nowMs >= dueAtMs ? { raise: newIncident('webhook.backlog_stuck', id, sinceMs, destination) } : {};
  },
};

const disabled: Rule = {
  subjects: (facts) => facts.disabled,
  judge(id, incidentOf, facts) {
    if (!facts.disabled.has(id)) return {};
    const stored = incidentOf('webhook.disabled');
    if (stored) return { keep: stored };
    return { raise: newIncident('webhook.disabled', id, facts.nowMs, facts.destinationOf(id)) };
  },
};

const signaturesRejected: Rule = {
  subjects: ({ lastRejectionAt }) => lastRejectionAt.keys(),
  judge(path, incidentOf, { nowMs, installedAtMs, lastRejectionAt }) {
    const stored = incidentOf('webhook.signatures_rejected');
    const lastAtMs = lastRejectionAt.get(path) ?? -Infinity;
    if (lastAtMs < installedAtMs) return stored ? endHourly(stored, nowMs) : {};
    if (!stored) return { raise: newIncident('webhook.signatures_rejected', path, lastAtMs) };

    const keep = { ...stored, endedAtMs: null };
    return { keep, raise: lastAtMs >= nextHourlyAtMs(stored) ? keep : undefined };
  },
};

/** Until it is raised, the incident only notes since when the endpoint has been quiet. */
const endpointSilent: Rule = {
  subjects: ({ expecting }) => expecting.keys(),
  judge(path, incidentOf, { nowMs, expecting }) {
    const expectation = expecting.get(path);
    if (!expectation) return {};
    const quietSince = (sinceMs: number): Incident => newIncident('webhook.endpoint_silent', path, sinceMs);
    const stored = incidentOf('webhook.endpoint_silent');
    if (!stored) return { keep: quietSince(nowMs) };

    const sinceMs = Math.max(stored.sinceMs, expectation.lastEventAtMs ?? 0);
    if (stored.raisedAtMs !== null) return { keep: sinceMs > stored.sinceMs ? quietSince(sinceMs) : stored };
    return {
      keep: sinceMs - stored.sinceMs >= SAVE_LAST_EVENT_EVERY_MS ? quietSince(sinceMs) : stored,
      raise: nowMs - sinceMs >= expectation.everyMs ? quietSince(sinceMs) : undefined,
    };
  },
};

/** In the order in which they are applied: each sees what those before it have decided. */
export const RULES: [IncidentType, Rule][] = [
  ['webhook.destination_failing', destinationFailing],
  ['webhook.deliveries_failed', deliveriesFailed],
  ['webhook.backlog_stuck', backlogStuck],
  ['webhook.disabled', disabled],
  ['webhook.signatures_rejected', signaturesRejected],
  ['webhook.endpoint_silent', endpointSilent],
  ['webhook.outbox_stuck', outboxStuck],
  ['webhook.outbox_rows_failed', outboxRowsFailed],
];
