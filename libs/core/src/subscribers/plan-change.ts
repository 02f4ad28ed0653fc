import {
  type AccountWebhookPatch,
  accountWebhookPatchSchema,
  DESTINATION_FIELDS,
  destinationChangesSchema,
  GatewayError,
  invalidField,
  type JsonObject,
  MASK,
  type Transform,
  unmaskUrl,
  validate,
  WEBHOOK_FACTS,
} from '@webhook-it/contracts';
import type { z } from 'zod';
import type { DestinationStatus } from '../configuration/index.js';
import type { FieldChanges, OpenDestination } from '../destinations/index.js';
import { changedFrom, mergeFields, omit } from '../platform/patching/index.js';
import type { UrlOwner } from '../sending/address-guard/index.js';
import { planHeaders, type WebhookHeaders } from './plan-headers.js';

type WebhookState = Pick<
  OpenDestination,
  'enabled' | 'url' | 'secret' | 'eventTypes' | 'verifiedAt' | 'transform'
> &
  WebhookHeaders;

export interface ChangeRequest {
  body: JsonObject;
  by: UrlOwner;
  /** For `/webhook`, which has fewer fields. */
  schema?: z.ZodType<AccountWebhookPatch>;
}

export interface WebhookChange {
  fields: FieldChanges;
  status: Partial<DestinationStatus>;
  /** Set only when it differs from the current one. */
  newUrl?: string;
  clears: boolean;
  needsSecret: boolean;
  /** Set when the URL is not verified yet. */
  verification?: 'challenge' | 'waived';
}

export const NOT_SET_UP: WebhookState = {
  enabled: false,
  url: null,
  secret: null,
  eventTypes: null,
  verifiedAt: null,
  transform: null,
  headers: null,
  subscriberHeaders: [],
};

const UNVERIFIED = { verifiedAt: null, verificationError: null, disabledReason: null };

/** What a PUT does to a webhook. Throws when it asks for what cannot be. */
export function planChange(current: WebhookState, request: ChangeRequest): WebhookChange {
  const { by: setBy } = request;
  const patch = readPatch(current, request);
  if (patch.verify === false && setBy !== 'admin')
    throw new GatewayError('forbidden', 'verify: only an admin may waive the challenge');
  if (patch.transform !== undefined && setBy !== 'admin')
    throw new GatewayError('forbidden', 'transform: only an admin may set one');

  const url = patch.url === undefined ? current.url : patch.url && unmaskUrl('url', patch.url, current.url);
  if (patch.enabled && url === null) throw invalidField('url', 'is required to enable the webhook');

  const asksForSecret = Boolean(patch.secret ?? patch.rotateSecret);
  if (asksForSecret && url === null && current.url !== null)
    throw invalidField('url', 'cannot be null beside a new secret: null clears the secret too');

  const clears = patch.url === null && !asksForSecret;
  const newUrl = url !== null && url !== current.url ? url : undefined;
  const enabled = url !== null && (patch.enabled === undefined ? current.enabled : patch.enabled === true);
  // An admin gave these to one server, and a subscriber must not be able to have them sent to another.
  const dropsCredentials =
    setBy === 'subscriber' && newUrl !== undefined && !isSameOrigin(newUrl, current.url);
  const { headers, subscriberHeaders } = planHeaders(current, patch.headers, setBy, dropsCredentials);
  const isUnverified = url !== null && (newUrl !== undefined || current.verifiedAt === null);

  // A new URL and the loss of its verification are one write, so no worker ever sees one without the other.
  return {
    fields: {
      url,
      ...(patch.eventTypes !== undefined && { eventTypes: patch.eventTypes }),
      ...(patch.secret && { secret: patch.secret }),
      ...(clears && { secret: null }),
      ...((dropsCredentials || patch.headers !== undefined) && { headers }),
      ...(dropsCredentials && { tls: null }),
      ...(dropsCredentials && current.transform?.env && { transform: { code: current.transform.code } }),
      ...(patch.transform !== undefined && {
        transform: mergeTransform(current, patch),
      }),
    },
    status: {
      enabled,
      subscriberHeaders,
      ...(patch.description !== undefined && { description: patch.description || null }),
      ...(enabled && { disabledReason: null }),
      ...(newUrl && { ...UNVERIFIED, urlOwner: setBy }),
      ...(clears && UNVERIFIED),
    },
    newUrl,
    clears,
    needsSecret: !patch.secret && (patch.rotateSecret === true || (url !== null && current.secret === null)),
    ...(isUnverified && { verification: patch.verify === false ? 'waived' : 'challenge' }),
  };
}

/** A secret or types that are only sent back are no change, and are not judged by today's rules. */
function readPatch(
  { secret, eventTypes }: WebhookState,
  { body, schema }: ChangeRequest,
): AccountWebhookPatch {
  const given = body.secret === MASK && secret !== null ? omit(body, ['secret']) : body;
  const changed = changedFrom({ secret, eventTypes }, given);
  if (schema) return validate(schema, changed);
  return validate(accountWebhookPatchSchema, omit(changed, Object.keys(WEBHOOK_FACTS)));
}

function mergeTransform(current: WebhookState, { transform }: AccountWebhookPatch): Transform | null {
  const merged = mergeFields(DESTINATION_FIELDS, current, { transform });
  return validate(destinationChangesSchema, merged).transform ?? null;
}

function isSameOrigin(url: string, other: string | null): boolean {
  return other !== null && new URL(url).origin === new URL(other).origin;
}
