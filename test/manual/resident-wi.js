// The built `wi`, run once for each call of ./programs/wi in one process, which spares each the half second of a start.
import { once } from 'node:events';
import { appendFileSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

const MAIN = new URL('../../dist/cli/main.js', import.meta.url).href;
let calls = 0;

/** Gives this process the arguments, variables, folder and streams that the caller has left in `call`. */
function become(call) {
  const read = (name) => readFileSync(join(call, name));
  const list = (name) => read(name).toString().split('\0').slice(0, -1);
  process.argv.splice(2, Infinity, ...list('arguments'));
  process.env = Object.fromEntries(list('variables').map((entry) => entry.split(/=(.*)/s, 2)));
  process.chdir(process.env.PWD);
  process.exitCode = 0;
  const stdin = Readable.from([read('stdin')], { objectMode: false });
  Object.defineProperty(process, 'stdin', { value: stdin, configurable: true });
  for (const name of ['stdout', 'stderr']) {
    process[name].write = (chunk) => {
      appendFileSync(join(call, name), chunk);
      return true;
    };
  }
}

const server = createServer(async (request, response) => {
  become(await text(request));
  // A command has ended when nothing else keeps the process alive.
  const ended = once(process, 'beforeExit');
  for (const handle of [server, request.socket]) handle.unref();
  // The first call loads the very module that the other chunks import, so that they do not run it again.
  await import(calls++ === 0 ? MAIN : `${MAIN}?${calls}`);
  await ended;
  server.ref();
  response.end(String(process.exitCode));
});

// Each call adds its listeners, and a refused argument must not end the process.
for (const emitter of [process, process.stdout]) emitter.setMaxListeners(0);
process.exit = (code) => {
  throw new Error(`wi exited with ${code}`);
};
server.listen(process.argv[2], () => console.log('listening'));
