/** What an attempt means for its delivery. A `cause` has no address or id in it, so failures can be grouped by it. */
export type AttemptResult = {
  /** Whether the destination's health follows this result. False for a probe or a test that fails. */
  countsAgainstDestination: boolean;
} & (
  | { kind: 'delivered' }
  | {
      kind: 'retry';
      cause: string;
      /** The wait that the receiver asked for, an hour at most. */
      afterMs?: number;
      /** The receiver says that it is getting more than it can take. */
      isOverloaded?: boolean;
      /** Nothing listens at its address. */
      isUnreachable?: boolean;
    }
  /** No retry would help. `isGone`: the receiver says that it no longer exists. */
  | { kind: 'failed'; cause: string; isGone?: boolean }
  /** It was never a real event, or a transformation does not want it, so its delivery is cancelled. */
  | { kind: 'dropped'; cause: string; reason: string }
  /** We ran short of sockets or memory, or aborted the request. No attempt is recorded, and it stays due. */
  | { kind: 'postponed'; cause: string }
);

/** An attempt as it is stored. */
export interface AttemptReport {
  result: AttemptResult;
  responseStatus: number | null;
  /** Unpacked, with credentials masked. */
  responseBody: Buffer | null;
  /** Why there was no answer, in full. Any further lines are what a transformation logged. */
  error: string | null;
  /** Set if a transformation changed the request, or kept it from being sent. */
  transformed?: {
    /** Whole and masked. Null if nothing was sent. */
    url: string | null;
    /** Its base64. Kept only where a subscriber may ask for it. */
    sealedBody?: Buffer;
  };
}
