import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { DESTINATION_FIELDS, type DestinationValues } from '@webhook-it/contracts';
import { recordAudit } from '../audit/index.js';
import {
  Configuration,
  type ConfigurationChange,
  type DestinationRow,
  type DestinationStatus,
  STORED_DESTINATION,
  updateRow,
  upsertRows,
} from '../configuration/index.js';
import { SecretBox } from '../platform/encryption/index.js';
import { ROTATION_OVERLAP_MS } from '../sending/index.js';
import { DestinationEffects } from './destination-effects.js';
import { destinationEntries } from './destination-entries.js';
import type { OpenDestination } from './destination.store.js';

type PreviousSecret = Pick<DestinationStatus, 'sealedPreviousSecret' | 'previousSecretExpiresAt'>;

interface DestinationWrite {
  before: OpenDestination | undefined;
  after: DestinationValues & Pick<DestinationStatus, 'madeByTarget' | 'project' | 'isAdopted'>;
}

const FIELD_NAMES = Object.keys(DESTINATION_FIELDS);

/** Writes any number of destinations in a few statements, each with its audit entry and its effects. */
@Injectable()
export class BulkDestinationStore {
  constructor(
    private readonly box: SecretBox,
    private readonly configuration: Configuration,
    private readonly effects: DestinationEffects,
  ) {}

  /** For an admin's destinations, not for subscribers' webhooks. */
  async saveAll(change: ConfigurationChange, writes: readonly DestinationWrite[]): Promise<void> {
    await upsertRows(change, 'destinations', writes, ({ before, after }) => {
      const previous = before && after.secret !== before.secret ? this.rotation(before) : before;
      return {
        id: before?.id ?? randomUUID(),
        ...STORED_DESTINATION.columnsFor({ ...after }, FIELD_NAMES, this.box),
        made_by_target: after.madeByTarget,
        project: after.project,
        is_adopted: after.isAdopted,
        sealed_previous_secret: previous?.sealedPreviousSecret,
        previous_secret_expires_at: previous?.previousSecretExpiresAt,
      };
    });
    await recordAudit(
      change,
      writes.flatMap(({ before, after }) => destinationEntries(before, after)),
    );

    const changed = writes.flatMap(({ before, after }) =>
      before
        ? {
            id: before.id,
            name: before.name,
            hasMoved: after.url !== before.url,
            hasResumed: before.paused && !after.paused,
            hasNewSchedule: !isDeepStrictEqual(after.retrySchedule, before.retrySchedule),
          }
        : [],
    );
    this.effects.ofRetrySchedules(
      change,
      changed.filter(({ hasNewSchedule }) => hasNewSchedule),
    );
    await this.effects.ofChanges(change, changed);
  }

  /** The rows stay, without their secrets, so that history keeps the names. */
  async removeAll(
    change: ConfigurationChange,
    removals: readonly { destination: OpenDestination; withEndpoint: boolean }[],
  ): Promise<void> {
    if (removals.length === 0) return;
    const destinations = removals.map(({ destination }) => destination);
    await recordAudit(
      change,
      destinations.flatMap((destination) => destinationEntries(destination, undefined)),
    );
    await change.rows(
      `UPDATE destinations SET deleted_at = now(), deleted_with_endpoint = id = ANY ($2), sealed_url = NULL,
         sealed_secret = NULL, sealed_previous_secret = NULL, sealed_headers = NULL, sealed_settings = NULL
       WHERE id = ANY ($1)`,
      [
        destinations.map(({ id }) => id),
        removals.flatMap(({ destination, withEndpoint }) => (withEndpoint ? destination.id : [])),
      ],
    );
    // The account's next webhook gets this code, so that deleting one is no way round it.
    for (const { id, isWebhook, transform } of destinations) {
      if (!isWebhook || !transform) continue;
      const kept = { transform: { code: transform.code } };
      await updateRow(
        change,
        'destinations',
        id,
        STORED_DESTINATION.columnsFor(kept, ['transform'], this.box),
      );
    }
    this.effects.ofDeletions(change, destinations);
  }

  /** A secret that is replaced goes on signing for the overlap. */
  rotation({ sealedSecret }: Pick<DestinationRow, 'sealedSecret'>): PreviousSecret {
    return {
      sealedPreviousSecret: sealedSecret,
      previousSecretExpiresAt: sealedSecret && new Date(this.configuration.nowMs() + ROTATION_OVERLAP_MS),
    };
  }
}
