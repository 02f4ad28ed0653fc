import { maxHeaderSize } from 'node:http';
import type { Socket } from 'node:net';
import { errorEnvelope, type Refusal } from '@webhook-it/runtime/http';

const REFUSALS: Record<string, Refusal> = {
  ERR_HTTP_REQUEST_TIMEOUT: { status: 408, message: 'The request took too long to arrive' },
  HPE_HEADER_OVERFLOW: {
    status: 431,
    message: `The URL and the headers must be at most ${maxHeaderSize} bytes in all`,
  },
  HPE_INVALID_URL: { status: 400, message: 'The URL must be ASCII; percent-encode other characters' },
};
const NOT_HTTP: Refusal = { status: 400, message: 'The request is not valid HTTP' };

/** Answers a request that Node's parser gave up on, in the shape of every other error. Its path is not known. */
export function refuseUnreadableRequest({ code }: { code: string }, socket: Socket): void {
  if (socket.writable && code !== 'ECONNRESET') {
    const envelope = errorEnvelope(REFUSALS[code] ?? NOT_HTTP, '');
    const body = JSON.stringify(envelope);
    socket.write(
      `HTTP/1.1 ${envelope.status} ${envelope.error}\r\nContent-Type: application/json\r\n` +
        `Content-Length: ${Buffer.byteLength(body)}\r\nConnection: close\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}
