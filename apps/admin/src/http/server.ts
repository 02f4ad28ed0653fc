import { type IncomingMessage, maxHeaderSize } from 'node:http';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { errorEnvelope } from '@webhook-it/runtime/http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { InputPipe } from './input.pipe.js';
import { MAX_BODY_BYTES, readJson } from './json-body.js';

export function createAdapter(): FastifyAdapter {
  return new FastifyAdapter({
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: 60_000,
    // No limit of the router's own: a name that is too long is refused, or not found, like any other.
    routerOptions: { maxParamLength: maxHeaderSize },
    rewriteUrl: ({ method, url = '' }: IncomingMessage) =>
      method === 'GET' || method === 'POST' ? url.replace(/^\/endpoints\/(?=\?|$)/, '/endpoints') : url,
    frameworkErrors: (_error: Error, request: FastifyRequest, reply: FastifyReply) => {
      const refusal = { status: 400, message: "path: is not valid percent-encoded UTF-8; write '%' as %25" };
      void reply.status(refusal.status).send(errorEnvelope(refusal, request.url));
    },
  });
}

/** Every body is read as JSON, and every input is checked before a controller sees it. */
export function readInput(app: NestFastifyApplication): void {
  const fastify = app.getHttpAdapter().getInstance();
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, bytes, done) =>
    done(null, readJson(bytes as Buffer)),
  );
  fastify.addHook('onRequest', async (request, reply) => {
    // Fastify would answer a malformed one with 415.
    delete request.raw.headers['content-type'];
    reply.headers({ 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' });
  });
  app.useGlobalPipes(new InputPipe());
}
