import { Injectable } from '@nestjs/common';
import { Faults } from '../platform/logging/index.js';
import { DeliveryRepository } from '../store/index.js';
import { AttemptFeed, type RecordedAttempt } from './attempt-feed.js';
import { SharedStatement } from './shared-statement.js';

/** A statement and a commit cost as much as recording twenty attempts, so the busier, the longer between them. */
const spacingMs = (lastSize: number): number => Math.min(12 + lastSize / 4, 35);

/** Nothing waits for the record of an unordered success, so at 50 a second five of them share a statement. */
const unhurriedSpacingMs = (lastSize: number): number => Math.max(100 - lastSize, 35);

/** A transformed request to an account is stored with its attempt, whatever its size. */
const SENT_BYTES_PER_STATEMENT = 4 * 1024 * 1024;

/** Stores attempts in batches, and passes those that counted to the feed. */
@Injectable()
export class AttemptRecorder {
  private readonly unhurried: SharedStatement<RecordedAttempt, boolean>;
  private readonly spaced: SharedStatement<RecordedAttempt, boolean>;
  private readonly prompt: SharedStatement<RecordedAttempt, boolean>;

  constructor(
    deliveries: DeliveryRepository,
    private readonly feed: AttemptFeed,
    faults: Faults,
  ) {
    const options = {
      activity: 'record attempts',
      destinationIdOf: ({ destination }: RecordedAttempt) => destination.id,
      run: (attempts: RecordedAttempt[]) => deliveries.record(attempts),
      weight: {
        of: ({ report }: RecordedAttempt) => report.transformed?.sealedBody?.length ?? 0,
        max: SENT_BYTES_PER_STATEMENT,
      },
    };
    this.unhurried = new SharedStatement(faults, { ...options, spacingMs: unhurriedSpacingMs });
    this.spaced = new SharedStatement(faults, { ...options, spacingMs });
    this.prompt = new SharedStatement(faults, options);
  }

  /**
   * Says whether the attempt counted. Undefined after a failure, which has been reported. Safe to repeat.
   * @param isUrgent The destination can send nothing until this is recorded.
   */
  async record(attempt: RecordedAttempt, isUrgent: boolean): Promise<boolean | undefined> {
    const canWait = attempt.next.status === 'delivered' && !attempt.destination.policy.ordered;
    const counted = await (isUrgent ? this.prompt : canWait ? this.unhurried : this.spaced).submit(attempt);
    if (counted) this.feed.publish(attempt);
    return counted;
  }
}
