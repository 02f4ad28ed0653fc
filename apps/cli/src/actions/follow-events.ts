import { setTimeout as sleep } from 'node:timers/promises';
import { type AdminClient, ApiError } from '@webhook-it/client';
import { type EventFilter, type EventSummary, RECEIVED_TYPE } from '@webhook-it/contracts';
import { withGateway } from '../connection.js';
import { interruption } from '../interruption.js';
import { formatEventLine } from '../output/events.js';
import { printableJson } from '../output/printable.js';
import type { OutputOptions } from '../output/table.js';
import { readPages } from './pages.js';

const RECONNECT_MS = 1000;
const REMEMBERED_EVENTS = 20_000;

/** Prints the latest events, oldest first, then a line for each arrival or change, until interrupted. */
export async function followEvents(
  filter: EventFilter,
  options: OutputOptions & { limit: number },
): Promise<void> {
  const signal = interruption();
  const feed = new Feed(filter, options);

  await withGateway(async ({ client, kind }) => {
    if (kind === 'stopped') console.error("the gateway is not running; events will show once 'wi serve' is");
    let isLost = false;
    while (!signal.aborted) {
      try {
        // Subscribed before reading the list, so that nothing falls between the two.
        const updates = await client.events.follow({ endpoint: filter.endpoint }, signal);
        if (isLost) console.error('reconnected');
        isLost = false;
        await feed.reviewPending(client);
        await feed.catchUp(client);
        for await (const { events, skipped } of updates) {
          if (skipped) await feed.catchUp(client);
          feed.print(events);
        }
      } catch (error) {
        const isRefusal = error instanceof ApiError && error.status !== undefined && error.status < 500;
        if (!signal.aborted && (isRefusal || !feed.hasStarted)) throw error;
      }
      if (!isLost && !signal.aborted) console.error('lost the gateway; reconnecting');
      isLost = true;
      await sleep(RECONNECT_MS, undefined, { signal }).catch(() => undefined);
    }
  });
}

class Feed {
  hasStarted = false;
  /** Each event as it was last printed. */
  private readonly printed = new Map<string, Pick<EventSummary, 'status' | 'attemptCount' | 'receivedAt'>>();
  private newestAt: string | undefined;

  constructor(
    private readonly filter: EventFilter,
    private readonly options: OutputOptions & { limit: number },
  ) {}

  /** At first the latest few; later, all that came while the stream was down or overrun. */
  async catchUp(client: AdminClient): Promise<void> {
    const query = { ...this.filter, since: this.newestAt ?? this.filter.since };
    const most = this.hasStarted ? REMEMBERED_EVENTS : this.options.limit;
    const events = await readPages((paging) => client.events.list({ ...query, ...paging }), most);
    this.hasStarted = true;
    this.printMatching(events);
  }

  /** Events that were printed as pending may have moved on while the stream was down. */
  async reviewPending(client: AdminClient): Promise<void> {
    const pending = [...this.printed.values()].filter(({ status }) => status === 'pending');
    const [since] = pending.map(({ receivedAt }) => receivedAt).sort();
    if (since === undefined) return;
    const query = { ...this.filter, since };
    const events = await readPages(
      (paging) => client.events.list({ ...query, ...paging }),
      REMEMBERED_EVENTS,
    );
    this.printMatching(events.filter(({ id }) => this.printed.has(id)));
  }

  /** The stream filters by endpoint only. */
  print(events: EventSummary[]): void {
    const { status, type, account, since = '' } = this.filter;
    this.printMatching(
      events.filter(
        (event) =>
          (!status || event.status === status) &&
          (!type || (event.type ?? RECEIVED_TYPE) === type) &&
          (!account || event.account === account || event.account === '*') &&
          event.receivedAt >= since,
      ),
    );
  }

  private printMatching(newestFirst: EventSummary[]): void {
    for (const event of newestFirst.toReversed()) {
      const { id, status, attemptCount, receivedAt } = event;
      const before = this.printed.get(id);
      if (before?.status === status && before.attemptCount === attemptCount) continue;
      this.printed.set(id, { status, attemptCount, receivedAt });
      if (receivedAt > (this.newestAt ?? '')) this.newestAt = receivedAt;
      console.log(this.options.json ? printableJson(event) : formatEventLine(event));
    }
    for (const id of this.printed.keys()) {
      if (this.printed.size <= REMEMBERED_EVENTS) break;
      this.printed.delete(id);
    }
  }
}
