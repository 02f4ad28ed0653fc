import type { EventFilter } from '@webhook-it/contracts';
import { describeFailure } from '../../failure.js';
import {
  type EventList,
  isFollowing,
  withFirstPage,
  withLiveUpdate,
  withOlderPage,
} from '../state/event-list.js';
import type { Daemon } from './daemon.js';
import type { Store } from './store.js';

const PAGE_SIZE = 100;

/** Keeps the event list true to its filter: one page of history, then the live stream. */
export class EventFeed {
  /** Settles once the list has been read for the current filter, or has failed to be. */
  loaded: Promise<void> = Promise.resolve();
  private filter?: EventFilter;
  private reading = new AbortController();
  private phase: 'loading' | 'live' | 'broken' | 'stopped' = 'loading';
  private requestedOlder?: EventList['older'];

  constructor(
    private readonly store: Store,
    private readonly daemon: Daemon,
  ) {}

  start(): void {
    this.restart();
    this.store.subscribe(() => {
      if (this.store.state.events.filter !== this.filter) this.restart();
    });
  }

  /** Mends a broken stream, and fills in what the list has missed. */
  catchUp(): void {
    const { events } = this.store.state;
    const isStale = this.phase === 'live' && events.isBehind && isFollowing(events);
    if (isStale || this.phase === 'broken') this.restart();
  }

  async loadOlder(): Promise<void> {
    const { filter, older } = this.store.state.events;
    if (!older || older === this.requestedOlder) return;
    this.requestedOlder = older;
    const page = await this.daemon.client.events
      .list({ ...filter, ...older, limit: PAGE_SIZE })
      .finally(() => (this.requestedOlder = undefined));
    this.change((list) => (list.older === older ? withOlderPage(list, page) : list));
  }

  stop(): void {
    this.phase = 'stopped';
    this.reading.abort();
  }

  /** Reads the list afresh. */
  restart(): void {
    if (this.phase === 'stopped') return;
    this.reading.abort();
    const { signal } = (this.reading = new AbortController());
    const filter = (this.filter = this.store.state.events.filter);
    this.phase = 'loading';
    this.loaded = new Promise((onLoaded) => {
      void this.read(filter, signal, onLoaded).finally(() => {
        if (!signal.aborted) this.phase = 'broken';
        onLoaded();
      });
    });
  }

  private async read(filter: EventFilter, signal: AbortSignal, onLoaded: () => void): Promise<void> {
    const { events } = this.daemon.client;
    try {
      // The stream opens first and is applied last, so that no change can fall between the two.
      const updates = await events.follow({ endpoint: filter.endpoint }, signal);
      const page = await events.list({ ...filter, limit: PAGE_SIZE });
      signal.throwIfAborted();
      this.phase = 'live';
      this.change((list) => withFirstPage(list, page));
      onLoaded();
      for await (const update of updates) {
        signal.throwIfAborted();
        this.change((list) => withLiveUpdate(list, update));
      }
    } catch (error) {
      if (signal.aborted || this.phase === 'live') return;
      this.change((list) => ({ ...list, problem: describeFailure(error) }));
    }
  }

  private change(change: (list: EventList) => EventList): void {
    this.store.update((state) => ({ ...state, events: change(state.events) }));
  }
}
