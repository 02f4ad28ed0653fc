import { type ColumnTable, Gathered, receivedAtMsOf } from '../platform/database/index.js';
import type { SecretBox } from '../platform/encryption/index.js';
import { CURRENT_FORMAT, sealHeaders } from './event-headers.js';
import type { NewEvent } from './new-event.js';

// What every insert of events shares. Headers and bodies travel as one binary parameter, `$1`: `pg` would send a
// bytea[] as hex, at twice the size.

export type EventContent = Pick<
  NewEvent,
  | 'id'
  | 'endpoint'
  | 'account'
  | 'type'
  | 'otherTypes'
  | 'method'
  | 'suffix'
  | 'query'
  | 'headers'
  | 'checkedHeaders'
  | 'body'
>;

/** An event, with the place of its headers, credentials and body in that parameter. */
export interface PackedEvent<Event extends EventContent = EventContent> {
  event: Event;
  start: number;
  headerSize: number;
  credentialSize: number;
}

export const PACKED_COLUMNS: ColumnTable<PackedEvent> = {
  id: ['uuid', ({ event }) => event.id],
  ms: ['bigint', ({ event }) => receivedAtMsOf(event.id)],
  endpoint: ['text', ({ event }) => event.endpoint],
  account: ['text', ({ event }) => event.account],
  type: ['text', ({ event }) => event.type],
  other_types: ['text', ({ event }) => event.otherTypes?.join('\n') || null],
  method: ['text', ({ event }) => event.method],
  suffix: ['text', ({ event }) => event.suffix],
  query: ['text', ({ event }) => event.query],
  start: ['integer', ({ start }) => start],
  header_size: ['integer', ({ headerSize }) => headerSize],
  credential_size: ['integer', ({ credentialSize }) => credentialSize],
  size: ['integer', ({ event }) => event.body.length],
};

export const CONTENT_COLUMNS = `
  id, received_at, size, endpoint, account, type, other_types, method, suffix, query, format,
  headers, sealed_credentials, body`;

/** The values of `CONTENT_COLUMNS`, from a row of `PACKED_COLUMNS`. */
export const CONTENT_VALUES = `
  id, to_timestamp(0) + ms * interval '1 millisecond', size, endpoint, account, type,
  string_to_array(other_types, E'\\n'), method, suffix, query, ${CURRENT_FORMAT},
  substr($1::bytea, start, header_size),
  CASE WHEN credential_size > 0 THEN substr($1::bytea, start + header_size, credential_size) END,
  substr($1::bytea, start + header_size + credential_size, size)`;

export class EventPacker {
  private readonly parts: Buffer[] = [];
  private end = 1;

  constructor(private readonly box: SecretBox) {}

  add<Event extends EventContent>(event: Event): PackedEvent<Event> {
    const { headers, sealedCredentials } = sealHeaders(event.headers, event.checkedHeaders, this.box);
    const credentialSize = sealedCredentials?.length ?? 0;
    const start = this.end;
    if (sealedCredentials) this.parts.push(headers, sealedCredentials, event.body);
    else this.parts.push(headers, event.body);
    this.end += headers.length + credentialSize + event.body.length;
    return { event, start, headerSize: headers.length, credentialSize };
  }

  parameter(): Gathered {
    return new Gathered(this.parts);
  }
}
