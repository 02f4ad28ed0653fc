import { COPY_SETTING } from '@webhook-it/core/platform/database';
import pg from 'pg';

const FILE_HEADER_BYTES = 19;

/**
 * Runs a SELECT through binary COPY, the one way in which `pg` hands over bytes as they are. A query's `bytea` comes
 * as hex, and making and reading that halved the rate of 1 MB events.
 */
export class BinaryCopy extends pg.Query {
  // Not `rows`: `pg` takes that for a page size, and then makes a second round trip.
  readonly copied: Promise<Buffer[][]>;
  private readonly read: Buffer[][] = [];
  private isFirstMessage = true;

  constructor(select: string, parameter: string) {
    super(`SELECT FROM set_config('${COPY_SETTING}', ${pg.escapeLiteral(parameter)}, true);
           COPY (${select}) TO STDOUT (FORMAT binary)`);
    this.copied = new Promise((resolve, reject) =>
      this.on('end', () => resolve(this.read)).on('error', reject),
    );
  }

  /** `pg` calls this for each message. PostgreSQL sends one per row: a count of fields, then each one's length and bytes. */
  handleCopyData({ chunk }: { chunk: Buffer }): void {
    // Copied, because `pg` reuses its buffer.
    const row = Buffer.from(chunk.subarray(this.isFirstMessage ? FILE_HEADER_BYTES : 0));
    this.isFirstMessage = false;

    const fields: Buffer[] = [];
    // The trailer has a count of -1.
    for (let position = 2; fields.length < row.readInt16BE(0);) {
      const start = position + 4;
      position = start + Math.max(row.readInt32BE(position), 0);
      fields.push(row.subarray(start, position));
    }
    if (fields.length > 0) this.read.push(fields);
  }
}
