import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface RawRequest {
  method?: string;
  path: string;
  /** Names and values in turn, sent exactly so. Host and Content-Length are added unless framing is given. */
  headers?: string[];
  body?: string | Buffer;
}

/** Writes a request to a socket byte for byte, as no HTTP client would let a test do. */
export async function rawRequest(
  baseUrl: string,
  { method = 'POST', path, headers = [], body = '' }: RawRequest,
) {
  const { hostname, port, host } = new URL(baseUrl);
  const has = (pattern: RegExp) => headers.some((text, index) => index % 2 === 0 && pattern.test(text));
  const all = [
    ...(has(/^host$/i) ? [] : ['Host', host]),
    ...headers,
    ...(has(/^(content-length|transfer-encoding)$/i)
      ? []
      : ['Content-Length', String(Buffer.byteLength(body))]),
  ];
  const lines = all.map((text, index) => (index % 2 === 0 ? `${text}: ` : `${text}\r\n`)).join('');

  const socket = connect(Number(port), hostname);
  socket.write(`${method} ${path} HTTP/1.1\r\n${lines}\r\n`, 'latin1');
  socket.end(body);

  const answer = (await buffer(socket)).toString().replace(/^HTTP\/1.1 100 Continue\r\n\r\n/, '');
  const headEnd = answer.indexOf('\r\n\r\n');
  const text = answer.slice(headEnd + 4);
  return {
    status: Number(answer.slice(9, 12)),
    head: answer.slice(0, headEnd),
    text,
    json: () => JSON.parse(text),
  };
}

/** An answer, read whole. `body` is parsed when it is JSON. */
export async function readAnswer(response: Response) {
  const text = await response.text();
  const isJson = text !== '' && response.headers.get('content-type')?.includes('json');
  return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : text };
}
