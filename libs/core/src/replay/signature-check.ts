import { Injectable } from '@nestjs/common';
import { GatewayError } from '@webhook-it/contracts';
import { Configuration } from '../configuration/index.js';
import { EventLoader, type StoredEvent, throwUnknown } from '../history/index.js';
import { RejectedEvents } from '../ingest/index.js';
import { receivedAtMsOf, type Sql } from '../platform/database/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { ProviderInspector } from '../routing/index.js';
import { clearLateRejection, markVerified, rejectLate } from '../store/index.js';

type Checkable = Pick<StoredEvent, 'endpoint' | 'verifiedBy' | 'rejection'>;

/** Checks what was rejected, or arrived unchecked, against its endpoint's secret of today. */
@Injectable()
export class SignatureCheck {
  constructor(
    private readonly configuration: Configuration,
    private readonly rejected: RejectedEvents,
    private readonly loader: EventLoader,
    private readonly inspector: ProviderInspector,
    private readonly options: GatewayOptions,
  ) {}

  isNeeded({ endpoint, verifiedBy, rejection }: Checkable): boolean {
    if (rejection !== null) return true;
    return (
      verifiedBy === null && this.configuration.endpoints.get(endpoint ?? '')?.provider?.secret !== undefined
    );
  }

  /** The event as it may be replayed, or the refusal. That is not thrown, since a late rejection has to be committed. */
  async admit(transaction: Sql, event: StoredEvent): Promise<StoredEvent | GatewayError> {
    if (event.privateTo !== null || !this.isNeeded(event)) return event;
    if (event.rejection !== null && !event.isRejectedLate) {
      await this.rejected.readmit(transaction, event.id);
      // Its type could not be read while its body was untrusted.
      return (await this.loader.one(transaction, event.id)) ?? throwUnknown('event');
    }

    const endpoint = this.configuration.endpoints.get(event.endpoint!);
    if (!endpoint) return refusal(`${event.rejection}, and its endpoint is gone`);
    if (endpoint.provider?.secret !== undefined) {
      const { id, method, suffix, query, headers, body } = event;
      const url = `${this.options.publicUrl}/w/${endpoint.path}${suffix}${query}`;
      const reason = await this.inspector.refusalOf(
        endpoint,
        { method, url, headers, body },
        receivedAtMsOf(id),
      );
      if (reason !== undefined) {
        await rejectLate(transaction, id, reason);
        return refusal(reason);
      }
      await markVerified(transaction, id, endpoint.provider.name);
    }
    if (event.isRejectedLate) await clearLateRejection(transaction, event.id);
    return event;
  }
}

const refusal = (reason: string): GatewayError =>
  new GatewayError(
    'invalid',
    `This event is rejected by its endpoint's secret, and cannot be replayed: ${reason}`,
  );
