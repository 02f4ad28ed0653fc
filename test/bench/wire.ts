import type { Socket } from 'node:net';

const TAIL_BYTES = 32;

/**
 * Just enough HTTP/1.1 for messages with a Content-Length. Node's own client and server cost about as much per
 * request as what is being measured, and share its cores.
 */
export function onMessages(
  socket: Socket,
  onMessage: (head: string, bodyBytes: number, tail: string) => void,
) {
  let unfinishedHead: Buffer | undefined;
  let message: { head: string; size: number; left: number; tail: string } | undefined;

  socket.on('data', (data: Buffer) => {
    const chunk = unfinishedHead ? Buffer.concat([unfinishedHead, data]) : data;
    unfinishedHead = undefined;
    for (let position = 0; position < chunk.length;) {
      if (!message) {
        const headEnd = chunk.indexOf('\r\n\r\n', position);
        if (headEnd === -1) return void (unfinishedHead = chunk.subarray(position));
        const head = chunk.toString('latin1', position, headEnd);
        const size = Number(/content-length: (\d+)/i.exec(head)?.[1] ?? 0);
        message = { head, size, left: size, tail: '' };
        position = headEnd + 4;
      }
      const end = Math.min(position + message.left, chunk.length);
      message.tail = (
        message.tail + chunk.toString('latin1', Math.max(position, end - TAIL_BYTES), end)
      ).slice(-TAIL_BYTES);
      message.left -= end - position;
      position = end;
      if (message.left > 0) return;
      onMessage(message.head, message.size, message.tail);
      message = undefined;
    }
  });
}
