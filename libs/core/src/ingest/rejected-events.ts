import { Injectable } from '@nestjs/common';
import { GatewayError } from '@webhook-it/contracts';
import { Configuration } from '../configuration/index.js';
import { Database, receivedAtMsOf, showEventId, type Sql } from '../platform/database/index.js';
import { Faults } from '../platform/logging/index.js';
import { Batcher } from '../platform/timing/index.js';
import {
  clearRejection,
  EventCodec,
  lockRejected,
  type NewEvent,
  takeKey,
  trimRejected,
} from '../store/index.js';
import { ByteRate } from './byte-rate.js';
import { WebhookCheck } from './webhook-check.js';

const MIB = 2 ** 20;
const KEPT = { refused: { count: 1000, bytes: 32 * MIB }, awaiting: { count: 10_000, bytes: 64 * MIB } };
/** Writing a row costs about this much, however small its body. */
const MIN_BYTES = 4096;

/** A rejected request has been checked again, and is still no event. */
export class StillRejected extends GatewayError {
  constructor(
    why: string,
    /** What its rejection would say today. */
    readonly reason: string,
    /** For a handshake: what has to be fetched to complete it. */
    readonly confirmationUrl?: string,
  ) {
    super('invalid', `This request was rejected, and ${why}`);
  }
}

/** The requests that were answered 401. They are kept because the secret may be the mistake, and bounded because anyone can send them. */
@Injectable()
export class RejectedEvents {
  private readonly ratesByEndpoint = new Map<string, ByteRate>();
  private readonly trims = new Batcher<string>({ run: (paths) => trimRejected(this.database, paths, KEPT) });

  constructor(
    private readonly configuration: Configuration,
    private readonly webhooks: WebhookCheck,
    private readonly codec: EventCodec,
    private readonly database: Database,
    private readonly faults: Faults,
  ) {}

  mayKeep({ endpoint, suffix, query, headers, body }: NewEvent): boolean {
    const rate = this.ratesByEndpoint.get(endpoint!) ?? new ByteRate(2 * KEPT.refused.bytes, MIB);
    this.ratesByEndpoint.set(endpoint!, rate);
    const bytes = [suffix, query, body, ...headers].reduce((sum, { length }) => sum + length, 0);
    return bytes <= KEPT.refused.bytes && rate.take(Math.max(bytes, MIN_BYTES), performance.now());
  }

  /** Never fails: the sender must hear its 401, and the next rejection trims again. */
  trim(endpoint: string): Promise<void> {
    return this.trims
      .submit(endpoint)
      .catch((error) => this.faults.report('delete old rejected requests', error));
  }

  /** Checks a rejected request with today's secret and then for repeats. It ends the rejection, or throws the reason. */
  async readmit(transaction: Sql, eventId: string): Promise<void> {
    const row = await lockRejected(transaction, eventId);
    if (!row) return;
    const endpoint = this.configuration.endpoints.get(row.endpoint!);
    if (!endpoint)
      throw new StillRejected(`its endpoint '${row.endpoint}' no longer exists`, 'endpoint deleted');

    const request = { ...this.codec.open(row), body: row.body, path: endpoint.path + row.suffix };
    const checked = await this.webhooks.check(endpoint, request, receivedAtMsOf(eventId), transaction);
    if (checked.kind === 'handshake')
      throw new StillRejected(
        "is the provider's handshake, not an event",
        'handshake: checked later',
        checked.confirmationUrl,
      );
    if (checked.kind === 'rejected') {
      const { rejection } = checked.event;
      throw new StillRejected(`fails today's check too: ${rejection}`, rejection);
    }

    const { event } = checked;
    const first = event.key && (await takeKey(transaction, event.key, { eventId, fingerprint: null }));
    if (first && first.eventId !== eventId) {
      const accepted = `${showEventId(first.eventId)}, which was accepted`;
      throw new StillRejected(`is a repeat of ${accepted}`, `repeat: of ${accepted}`);
    }
    await clearRejection(transaction, event);
  }
}
