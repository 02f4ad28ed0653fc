import { randomUUID } from 'node:crypto';
import type { SampleTypes } from '@webhook-it/contracts';
import { replaceHeaders } from '../../platform/messages/index.js';
import { findPreset } from '../catalogue.js';
import { buildSample, PLAIN_SAMPLE, type SampleOrder } from '../sample.js';
import type { Draft } from './draft.js';
import type { SampleSet } from './samples/sample-set.js';

/** Each is loaded on first use, so that no other command or server pays for it. */
const SAMPLE_SETS = new Map<string, () => Promise<SampleSet>>([
  ['github', async () => (await import('./samples/github.js')).github],
  ['shopify', async () => (await import('./samples/shopify.js')).shopify],
  ['slack', async () => (await import('./samples/slack.js')).slack],
  ['stripe', async () => (await import('./samples/stripe.js')).stripe],
]);

export const PROVIDERS_WITH_SAMPLES: readonly string[] = [...SAMPLE_SETS.keys()];

interface SampleDraft {
  draft: Draft;
  /** Set when the body is made up, and not in the provider's true shape. */
  note?: string;
}

export async function sampleTypesOf(provider: string): Promise<SampleTypes | undefined> {
  const preset = findPreset(provider);
  if (!preset) return undefined;
  const { bodies = {} } = (await SAMPLE_SETS.get(provider)?.()) ?? {};
  return { defaultType: (preset.sample ?? PLAIN_SAMPLE).defaultType, types: Object.keys(bodies).sort() };
}

/** An unsigned request with the provider's headers, and new ids. Its body is the order's own, if that has one. */
export async function sampleDraft(
  provider: string | undefined,
  order: Pick<SampleOrder, 'type' | 'body' | 'contentType' | 'nowMs'>,
): Promise<SampleDraft> {
  const set = order.body ? undefined : await SAMPLE_SETS.get(provider ?? '')?.();
  const wanted = order.type ?? findPreset(provider ?? '')?.sample?.defaultType;
  const type = set && trueTypeFor(set, wanted!);
  const body =
    set && type ? Buffer.from(JSON.stringify(set.bodies[type]!(order.nowMs), null, set.indent)) : order.body;

  const config = provider === undefined ? undefined : { name: provider };
  const sample = buildSample(config, { ...order, url: '', id: randomUUID(), type: type ?? wanted, body });
  const added = {
    ...set?.headers(order.nowMs),
    ...(order.contentType && { 'Content-Type': order.contentType }),
  };
  const headers = replaceHeaders(sample.headers, Object.entries(added).flat());
  const draft = { method: sample.method, suffix: '', query: '', headers, body: sample.body };
  return body ? { draft } : { draft, note: genericNote(provider, wanted, set !== undefined) };
}

/** GitHub's `pull_request` is never sent without an action, so it stands for the first that has a sample. */
function trueTypeFor({ bodies, hasActions }: SampleSet, wanted: string): string | undefined {
  return Object.keys(bodies).find((type) => type === wanted || (hasActions && type.startsWith(`${wanted}.`)));
}

function genericNote(provider: string | undefined, type: string | undefined, hasOthers: boolean): string {
  if (provider === undefined)
    return 'the body is generic, because the endpoint has no provider; name one with --provider';
  return hasOthers
    ? `the body is generic: ${provider} has no true sample of ${type}; 'wi send --list' shows those that it has`
    : `the body is generic: there are true samples only of ${PROVIDERS_WITH_SAMPLES.join(', ')}`;
}
