import type { LiveUpdate } from '@webhook-it/contracts';
import { EventSourceParserStream } from 'eventsource-parser/stream';

export async function* readLiveUpdates(
  body: ReadableStream<Uint8Array<ArrayBuffer>>,
): AsyncGenerator<LiveUpdate> {
  const reader = body
    .pipeThrough(new TextDecoderStream())
    .pipeThrough(new EventSourceParserStream())
    .getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      yield JSON.parse(next.value.data) as LiveUpdate;
    }
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}
