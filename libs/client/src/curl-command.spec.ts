import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { MASK } from '@webhook-it/contracts';
import { describe, expect, it, onTestFinished } from 'vitest';
import { curlCommand, type CurlRequest, MAX_INLINE_BODY_BYTES } from './curl-command.js';

const event: CurlRequest = { id: 'evt_1', method: 'POST', suffix: '', query: '', headers: [] };

/** Runs the command in a real shell, and answers with the request that it made. */
async function run(changes: Partial<CurlRequest>, body: Buffer) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    requests.push({ method, url, headers, body: await buffer(request) });
    response.end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');

  const command = curlCommand(
    { ...event, ...changes },
    body,
    `http://127.0.0.1:${server.address().port}/in?a=1`,
  );
  expect(command.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  await promisify(execFile)('sh', ['-c', command], { env: { PATH: process.env.PATH } });
  return requests[0];
}

describe('an event as a curl command', () => {
  it.each([
    ['shell syntax', Buffer.from(`it's "$(echo no)" \`echo no\` \\ $HOME\nnext line\n`)],
    ['a leading @', Buffer.from('@file')],
    ['a byte-order mark and CRLF', Buffer.from('\uFEFFé\r\n')],
    ['every byte', Buffer.from(Array.from({ length: 256 }, (_, byte) => byte))],
  ])('sends a body with %s unchanged', async (_, body) => {
    const request = await run({}, body);
    expect(request.body).toEqual(body);
    expect(request.headers['content-type']).toBeUndefined();
  });

  it('keeps the method, suffix, query and headers, but for masked ones', async () => {
    const headers = [
      ['Host', 'gateway.example'],
      ['Authorization', MASK],
      ['X-Empty', ''],
      ['X-Bytes', "caf\xe9 100% 'a' \\n"],
    ];
    const request = await run(
      { method: 'PUT', suffix: '/refunds', query: 'b[0]={2}', headers },
      Buffer.alloc(0),
    );

    expect(request).toMatchObject({ method: 'PUT', url: '/in/refunds?a=1&b[0]={2}' });
    expect(request.headers).toMatchObject({ 'x-empty': '', 'x-bytes': "caf\xe9 100% 'a' \\n" });
    expect(request.headers.host).toContain('127.0.0.1');
    expect(request.headers.authorization).toBeUndefined();
  });

  it('reads a large body from its download', () => {
    const command = curlCommand(event, Buffer.alloc(MAX_INLINE_BODY_BYTES + 1), 'http://localhost');
    expect(command).toContain('--data-binary @evt_1.bin');
  });
});
