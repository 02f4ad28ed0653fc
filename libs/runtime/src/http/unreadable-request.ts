import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Refusal } from './error-filter.js';

const NOT_HTTP: Refusal = { status: 400, message: 'The request is not valid HTTP' };

/** Answers a request that Node's parser gave up on. `bodyOf` gives it the shape of the app's other errors. */
export function unreadableRequestHandler(
  maxHeaderBytes: number,
  bodyOf: (refusal: Refusal) => object,
): (error: { code: string }, socket: Duplex) => void {
  const refusals: Record<string, Refusal> = {
    ERR_HTTP_REQUEST_TIMEOUT: { status: 408, message: 'The request took too long to arrive' },
    HPE_HEADER_OVERFLOW: {
      status: 431,
      message: `The URL and the headers must be at most ${maxHeaderBytes} bytes in all`,
    },
    HPE_INVALID_URL: { status: 400, message: 'The URL must be ASCII; percent-encode other characters' },
  };

  return ({ code }, socket) => {
    if (socket.writable && code !== 'ECONNRESET') {
      const refusal = refusals[code] ?? NOT_HTTP;
      const body = JSON.stringify(bodyOf(refusal));
      socket.write(
        `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\nContent-Type: application/json\r\n` +
          `Content-Length: ${Buffer.byteLength(body)}\r\nConnection: close\r\n\r\n${body}`,
      );
    }
    socket.destroy();
  };
}
