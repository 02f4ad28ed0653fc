import { type RelayedRequest, relayedRequestSchema } from '@webhook-it/contracts';

export interface Frame {
  request: RelayedRequest;
  body: Buffer;
}

const LENGTHS_BYTES = 8;

/** A poll's answer. Each frame is two 32-bit lengths, the request as JSON, and the body as it is. */
export function encodeFrames(frames: readonly Frame[]): Buffer {
  return Buffer.concat(
    frames.flatMap(({ request, body }) => {
      const json = Buffer.from(JSON.stringify(request));
      const lengths = Buffer.alloc(LENGTHS_BYTES);
      lengths.writeUInt32BE(json.length, 0);
      lengths.writeUInt32BE(body.length, 4);
      return [lengths, json, body];
    }),
  );
}

/** Throws on anything else, such as a proxy's own page or an answer that was cut off. */
export function decodeFrames(bytes: Buffer): Frame[] {
  const frames: Frame[] = [];
  for (let start = 0; start < bytes.length;) {
    const jsonEnd = start + LENGTHS_BYTES + bytes.readUInt32BE(start);
    const bodyEnd = jsonEnd + bytes.readUInt32BE(start + 4);
    if (bodyEnd > bytes.length) throw new RangeError('a frame is incomplete');

    const request = relayedRequestSchema.parse(
      JSON.parse(bytes.toString('utf8', start + LENGTHS_BYTES, jsonEnd)),
    );
    frames.push({ request, body: bytes.subarray(jsonEnd, bodyEnd) });
    start = bodyEnd;
  }
  return frames;
}
