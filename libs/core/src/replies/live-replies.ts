import { Injectable } from '@nestjs/common';
import { DEFAULT_REPLY_TIMEOUT_SECONDS, type FixedReply } from '@webhook-it/contracts';
import { type ActiveEndpoint, Configuration, type Recipient } from '../configuration/index.js';
import { byIndexes, Database, showEventId } from '../platform/database/index.js';
import type { Reply } from '../platform/messages/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { Batcher, withTimeout } from '../platform/timing/index.js';
import { endsProbe, isSuccess } from '../sending/index.js';
import {
  DeliveryNotifier,
  isAwaited,
  type NewDelivery,
  newWaitId,
  type RepeatStanding,
  standingOfRepeat,
  type WaitState,
} from '../store/index.js';
import { fixedReply, safeReply } from './safe-reply.js';
import type { SenderWait } from './sender-wait.js';
import { WaitEndings } from './wait-endings.js';
import { WaitWatch } from './wait-watch.js';
import { WaitingSenders } from './waiting-senders.js';

/** The request of a sender that waits. */
interface Requester {
  /** It has closed its side of the connection, so nothing shows whether it reads a reply. */
  hasLeft(): boolean;
  /** Says whether the whole reply was written to an open connection. */
  send(reply: Reply, source: 'app' | 'fallback' | 'acknowledgement'): Promise<boolean>;
}

/** A wait that has begun, before its event is committed. It holds no body. */
export interface OpenWait {
  id: string;
  wait: SenderWait;
  /** The deliveries whose answer the sender may get. */
  answerers: NewDelivery[];
  fallback?: FixedReply;
}

/** The event is committed, and its sender is to wait for the app. */
export interface AwaitedReply {
  /** Sends the reply. It throws, having sent none, only if PostgreSQL cannot say what a repeat leads to. */
  answer(requester: Requester): Promise<void>;
}

export interface Committed {
  eventId: string;
  /** For a repeat: those to whom it has already had the event sent again, as a provider's resend. */
  repeat?: { resentTo: Recipient[] };
  acknowledgement: Reply;
  isProbe: boolean;
}

/** By then a worker that held the destination has usually started. */
const HURRY_AFTER_MS = 50;
const REPEAT_TIMEOUT_MS = 2500;

/** Ingest's side of `"from":"destination"`: it waits for the app's answer, hands it over, and records that it has. */
@Injectable()
export class LiveReplies {
  // One transaction at a time, so that a flood of repeats takes one connection.
  private readonly repeats = new Batcher<() => Promise<RepeatStanding>, RepeatStanding>({
    run: async ([decide]) => [await decide!()],
    maxItems: 1,
  });

  constructor(
    private readonly database: Database,
    private readonly configuration: Configuration,
    private readonly options: GatewayOptions,
    private readonly notifier: DeliveryNotifier,
    private readonly senders: WaitingSenders,
    private readonly endings: WaitEndings,
    private readonly watch: WaitWatch,
  ) {}

  /** Marks those of `deliveries` that can answer. The timeout counts from `receivedAtMs`, by `performance.now()`. */
  async open(endpoint: ActiveEndpoint, deliveries: NewDelivery[], receivedAtMs: number): Promise<OpenWait> {
    const { timeoutSeconds = DEFAULT_REPLY_TIMEOUT_SECONDS, fallback } = endpoint.respond!;
    const deadlineMs = receivedAtMs + timeoutSeconds * 1000;
    const id = newWaitId(this.configuration.nowMs() + deadlineMs - performance.now());

    const resource = this.configuration.destinationsByName.get(endpoint.resourcePath);
    const isForListeners = this.options.loopbackTargets === 'listeners' && resource?.isLoopback;
    const answerers = deliveries.filter(
      ({ recipient, failure }) =>
        failure === undefined && (isForListeners ? recipient.forListener : recipient.id === resource?.id),
    );
    for (const delivery of answerers) delivery.waitId = id;
    return { id, answerers, fallback, wait: await this.senders.open(id, deadlineMs) };
  }

  awaitedReply(open: OpenWait, committed: Committed): AwaitedReply {
    return { answer: (requester) => this.answer(open, committed, requester) };
  }

  private async answer(open: OpenWait, committed: Committed, requester: Requester): Promise<void> {
    const { id: waitId, wait, fallback } = open;
    const { eventId, repeat, acknowledgement: usual } = committed;
    const acknowledgement = {
      ...usual,
      headers: { ...usual.headers, 'x-mp-event-id': showEventId(eventId) },
    };
    const owed = open.answerers
      .map(({ recipient }) => recipient)
      .filter(({ id }) => !repeat || repeat.resentTo.some((recipient) => recipient.id === id));
    const standing = repeat && owed.length === 0 ? await this.standingOf(open, eventId) : undefined;
    const recipients = standing?.kind === 'again' ? standing.recipients : owed;
    wait.expect(recipients.length);
    if (standing?.kind === 'delivered')
      return void (await requester.send(acknowledgement, 'acknowledgement'));

    const hurry = setTimeout(() => this.notifier.requestJobs(recipients), HURRY_AFTER_MS);
    const given = await wait.result;
    clearTimeout(hurry);
    const isRefusal = given !== undefined && !isSuccess(given.answer);
    // A hang-up that has arrived is read first.
    if (isRefusal) await new Promise(setImmediate);

    if (!given || (isRefusal && requester.hasLeft())) {
      if (!wait.hasHeardAll) this.endings.add({ eventId, waitId, recipients });
      await requester.send(fallback ? fixedReply(fallback, eventId) : acknowledgement, 'fallback');
      return;
    }
    const wasHanded = await requester.send(safeReply(given.answer, eventId), 'app');
    const { deliveryId, answer } = given;
    // A link preview is no failure: its attempt cancels it, as on any other endpoint.
    const fails = isRefusal && wasHanded && !(committed.isProbe && endsProbe(answer.status));
    const refusal = fails ? { deliveryId, status: answer.status } : undefined;
    // The usual case, a 2xx from the only answerer, leaves nobody to tell.
    if (isRefusal || recipients.length > 1) this.endings.add({ eventId, waitId, recipients, refusal });
  }

  /** A repeat may overtake the record of the failure that caused it, so it lets an earlier request's wait end first. */
  private async standingOf(open: OpenWait, eventId: string): Promise<RepeatStanding> {
    const { wait, answerers } = open;
    const givesWayTo = (delivery: WaitState): boolean =>
      !wait.isOver && delivery.isPending && isAwaited(delivery, this.configuration.nowMs());
    const decide = (): Promise<RepeatStanding> =>
      byIndexes(this.database, (transaction) =>
        standingOfRepeat(transaction, eventId, answerers, givesWayTo),
      );

    const decided = async (): Promise<RepeatStanding> => {
      for (;;) {
        await this.watch.until(eventId, givesWayTo, () => wait.isOver);
        const standing = await this.repeats.submit(decide);
        if (standing.kind === 'again') this.notifier.notify(standing.recipients, true);
        if (standing.kind !== 'awaited') return standing;
      }
    };
    const deciding = decided();
    try {
      return await Promise.race([deciding, wait.result.then(() => withTimeout(REPEAT_TIMEOUT_MS, deciding))]);
    } catch (error) {
      wait.end();
      throw error;
    }
  }
}
