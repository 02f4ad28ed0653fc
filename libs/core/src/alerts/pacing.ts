const MINUTE_MS = 60_000;

/** How many alerts of a type may be sent one by one. More than that are a burst, and share messages. */
const ALLOWANCES = {
  subscribers: { alerts: 5, windowMs: 5 * MINUTE_MS },
  own: { alerts: 20, windowMs: MINUTE_MS },
};
export type Owner = keyof typeof ALLOWANCES;

/** In a burst, each message waits as long as the burst had lasted at the one before, within these bounds. */
const GAP_MS = { min: 10_000, max: 5 * MINUTE_MS };
/** A burst is over once nothing has come due for this long after a message. */
const QUIET_MS = MINUTE_MS;

/** What has lately been sent of one type, for one kind of owner. */
export type Pace =
  | { kind: 'singles'; startedAtMs: number; sent: number }
  | { kind: 'burst'; startedAtMs: number; lastSentAtMs: number; isWaiting: boolean };

interface Paced {
  send: 'singly' | 'together' | 'nothing';
  /** Undefined when nothing needs remembering. */
  pace?: Pace;
}

/** How to send `due` alerts now. Those that are not sent are due again at the next call. */
export function paceAlerts(previous: Pace | undefined, due: number, owner: Owner, nowMs: number): Paced {
  const { alerts, windowMs } = ALLOWANCES[owner];
  const isCurrent =
    previous?.kind === 'burst'
      ? (previous.isWaiting && due > 0) || nowMs - previous.lastSentAtMs < QUIET_MS
      : previous && nowMs - previous.startedAtMs < windowMs;
  const pace = isCurrent ? previous : undefined;
  if (due === 0) return { send: 'nothing', pace };

  if (pace?.kind === 'burst') {
    const gapMs = Math.min(Math.max(pace.lastSentAtMs - pace.startedAtMs, GAP_MS.min), GAP_MS.max);
    return nowMs - pace.lastSentAtMs < gapMs
      ? { send: 'nothing', pace: { ...pace, isWaiting: true } }
      : { send: 'together', pace: { ...pace, lastSentAtMs: nowMs, isWaiting: false } };
  }
  const sent = (pace?.sent ?? 0) + due;
  return sent <= alerts
    ? { send: 'singly', pace: { kind: 'singles', startedAtMs: pace?.startedAtMs ?? nowMs, sent } }
    : {
        send: 'together',
        pace: { kind: 'burst', startedAtMs: nowMs, lastSentAtMs: nowMs, isWaiting: false },
      };
}
