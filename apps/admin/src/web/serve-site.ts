import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

/** Payloads are strangers' text. Should one ever be taken for markup, it could run, load and send nothing. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const NOT_BUILT = 'This page has not been built. Run `npm run build`.';

export interface Site {
  base: string;
  folder: string;
}

/** Serves a single-page app: its assets, and its one page at every other address under `base`. */
export async function serveSite(fastify: FastifyInstance, { base, folder }: Site): Promise<void> {
  fastify.addHook('onRequest', async (_request, reply) => {
    reply.headers({ 'content-security-policy': CONTENT_SECURITY_POLICY, 'referrer-policy': 'same-origin' });
  });

  await fastify.register(fastifyStatic, {
    root: join(folder, 'assets'),
    prefix: `${base}/assets/`,
    preCompressed: true,
    decorateReply: false,
    suppressWarning: true,
    index: false,
    // An asset's name holds the hash of its content.
    maxAge: '1y',
    immutable: true,
  });

  fastify.get(base, (_request, reply) => reply.redirect(`${base}/`));
  fastify.get(`${base}/*`, async (_request, reply) => {
    const page = await readFile(join(folder, 'index.html')).catch(() => undefined);
    if (!page) return reply.status(503).send(NOT_BUILT);
    return reply.type('text/html; charset=utf-8').header('cache-control', 'no-cache').send(page);
  });
}
