import type { Message } from '../../messages/index.js';
import type { ProviderRequest } from '../provider-request.js';

/** A sample whose JSON body has `fields` set. Any other body stays as it is, and will fail verification. */
export function withJsonFields(request: ProviderRequest, fields: Record<string, unknown>): Message {
  const json = request.value();
  if (typeof json !== 'object' || json === null || Array.isArray(json)) return request.message;
  return { ...request.message, body: Buffer.from(JSON.stringify({ ...json, ...fields })) };
}
