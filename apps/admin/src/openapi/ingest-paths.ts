import type { OpenAPIObject, OperationObject, ResponsesObject } from '@nestjs/swagger';
import { acceptedBatchSchema, acceptedSchema, batchSchema, publicationSchema } from '@webhook-it/contracts';
import { z } from 'zod';
import { jsonSchemaOf, type JsonSchemas } from './json-schemas.js';

type Json = (schema: z.ZodType) => { 'application/json': { schema: object } };

const refusalSchema = z.object({ error: z.string() }).meta({ id: 'IngestError' });
const identitySchema = z.object({ service: z.string(), ok: z.boolean() }).meta({ id: 'IngestIdentity' });

function responses(
  json: Json,
  refusals: Record<number, string>,
  accepted: z.ZodType = acceptedSchema,
): ResponsesObject {
  const content = json(refusalSchema);
  const all = {
    ...refusals,
    413: 'The body is over WI_MAX_BODY_BYTES',
    503: 'Not stored; try again after Retry-After',
  };
  return {
    200: { description: 'Committed to PostgreSQL', content: json(accepted) },
    ...Object.fromEntries(
      Object.entries(all).map(([status, description]) => [status, { description, content }]),
    ),
  };
}

/** Ingest bypasses Nest's router, so its routes are described by hand. */
export function ingestPaths(publicUrl: string, components: JsonSchemas): OpenAPIObject['paths'] {
  const json: Json = (schema) => ({ 'application/json': { schema: jsonSchemaOf(schema, components) } });
  const onIngest = { tags: ['Ingest'], servers: [{ url: publicUrl, description: 'Ingest' }] };
  const receive = (hasBody: boolean): OperationObject => ({
    ...onIngest,
    summary: 'Receive a webhook',
    description: [
      "Any method, headers and body. What follows a prefix endpoint is appended to its target's path.",
      "An endpoint's `respond` replaces the 200 with a fixed reply, or with its app's own answer of any status.",
      `Ingest answers no web page, so try it with curl: \`curl ${publicUrl}/w/example -d '{"order":42}'\``,
    ].join('\n\n'),
    security: [],
    parameters: [{ name: 'path', in: 'path', required: true, schema: { type: 'string' } }],
    ...(hasBody && {
      requestBody: {
        content: { 'application/octet-stream': { schema: { type: 'string', format: 'binary' } } },
      },
    }),
    responses: responses(json, {
      400: "The path has a '.' or '..' segment",
      401: "The provider's signature is wrong",
      403: 'A page on another site sent it to a loopback address',
      404: 'There is no such endpoint, or none of its destinations exists',
      508: 'A forwarding loop',
    }),
  });

  const publish: OperationObject & { 'x-roles': string[] } = {
    ...onIngest,
    summary: "Publish an event to an account's destinations",
    description: 'Roles: admin, publisher.',
    'x-roles': ['admin', 'publisher'],
    parameters: [
      {
        name: 'Idempotency-Key',
        in: 'header',
        description: 'A repeat within 24 hours answers with the first id, and creates nothing.',
        schema: { type: 'string' },
      },
    ],
    requestBody: { required: true, content: json(publicationSchema) },
    responses: responses(json, {
      400: 'The body is not valid',
      401: 'The key is missing or wrong',
      403: 'The role is too weak',
      404: 'There is no such account',
      409: 'The Idempotency-Key was used with another body',
    }),
  };

  const publishBatch: typeof publish = {
    ...publish,
    summary: 'Publish up to 1,000 events, all or none',
    parameters: [],
    requestBody: { required: true, content: json(batchSchema) },
    responses: responses(
      json,
      {
        400: 'The body is not valid. A bad item is named by its index, as in events[3].',
        401: 'The key is missing or wrong',
        403: 'The role is too weak',
        404: "An item's account does not exist",
        409: "An item's idempotencyKey was used with another type or data",
      },
      acceptedBatchSchema,
    ),
  };

  const identify: OperationObject = {
    ...onIngest,
    summary: 'Identify the service',
    security: [],
    responses: {
      200: { description: 'OK', content: json(identitySchema) },
    },
  };

  return {
    '/': { get: identify },
    '/events': { post: publish },
    '/events/batch': { post: publishBatch },
    '/w/{path}': {
      get: receive(false),
      post: receive(true),
      put: receive(true),
      patch: receive(true),
      delete: receive(false),
    },
  };
}
