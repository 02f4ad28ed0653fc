import type { RequestListener } from 'node:http';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { runApp } from '@webhook-it/runtime/app';
import { unreadableRequestHandler } from '@webhook-it/runtime/http';
import { FrontDoor } from './front-door.js';
import { IngestModule } from './ingest.module.js';
import { IngestServer, MAX_HEADER_BYTES } from './ingest-server.js';

const server = new IngestServer();

await runApp({
  name: 'ingest',
  module: IngestModule,
  adapter: () =>
    new FastifyAdapter({
      serverFactory: (framework: RequestListener) => server.create(framework),
      clientErrorHandler: unreadableRequestHandler(MAX_HEADER_BYTES, ({ message }) => ({ error: message })),
    }),
  configure: (app) => server.open(app.get(FrontDoor)),
  finishWork: () => server.close(),
});
