import { Agent, createServer, request } from 'node:http';

/** The ceiling: a proxy that stores nothing and signs nothing. */
export function runCeiling(port: number, target: string) {
  const { hostname, port: targetPort } = new URL(target);
  const agent = new Agent({ keepAlive: true });
  createServer((incoming, outgoing) => {
    const { method, url: path, headers } = incoming;
    const forwarded = request({ hostname, port: targetPort, method, path, headers, agent }, (answer) => {
      outgoing.writeHead(answer.statusCode!, answer.headers);
      answer.pipe(outgoing);
    });
    incoming.pipe(forwarded);
  }).listen(port, '127.0.0.1', () => process.send!('ready'));
}
