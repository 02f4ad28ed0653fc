import type { AdminClient } from '@webhook-it/client';
import {
  ENDPOINT_OPTIONS,
  type EndpointInput,
  type ExpandedEndpoint,
  type ProviderPreset,
  type ShownProvider,
} from '@webhook-it/contracts';
import { ENDPOINT_FLAGS } from '../commands/field-flags.js';
import { withGateway } from '../connection.js';
import { CommandError } from '../failure.js';
import { fieldsFromFlags, type ParsedFlags } from '../input/field-values.js';
import { mergePatch } from '../input/patch.js';
import { confirmDeletion } from '../input/standard-input.js';
import { describeDeletedEndpoint, endpointDeletionEffects } from '../output/deletion.js';
import { describeFields } from '../output/fields.js';
import { printable } from '../output/printable.js';
import { type Columns, formatFields, type OutputOptions, print, printList, warn } from '../output/table.js';
import { resolveIfKnown } from '../project/index.js';
import { requireEndpoint } from './lookups.js';

type EndpointOptions = OutputOptions & ParsedFlags & { exact?: boolean; prefix?: boolean; unset?: string[] };

const pathOf = (endpoint: ExpandedEndpoint): string => endpoint.endpointPrefix ?? endpoint.endpointPath ?? '';
const matchOf = (endpoint: ExpandedEndpoint): string => (endpoint.endpointPrefix ? 'prefix' : 'exact');
const targetOf = ({ target, resourcePath }: ExpandedEndpoint): string =>
  target ?? `(no destination named ${resourcePath})`;

const COLUMNS: Columns<ExpandedEndpoint> = {
  ENDPOINT: pathOf,
  MATCH: matchOf,
  PROVIDER: (endpoint) => endpoint.provider?.name,
  TARGET: (endpoint) => targetOf(endpoint) + (endpoint.fanOut?.length ? ` +${endpoint.fanOut.length}` : ''),
  'PUBLIC URL': (endpoint) => endpoint.publicUrl,
};

const PRESET_COLUMNS: Columns<ProviderPreset> = {
  PROVIDER: (preset) => preset.name,
  'RE-SIGNS': (preset) => (preset.canResign ? 'yes' : null),
  SECRET: (preset) => preset.secretLabel,
};

export async function list(options: OutputOptions): Promise<void> {
  const endpoints = Object.values(await withGateway(({ client }) => client.endpoints.list()));
  printList(
    options,
    endpoints,
    COLUMNS,
    "no endpoints yet; 'wi apply' or 'wi endpoints add <path> <target>' makes one",
  );
}

export async function show(path: string, options: OutputOptions): Promise<void> {
  const { value: endpoint } = await withGateway(({ client }) => requireEndpoint(client, path));
  print(options, endpoint, describe(endpoint));
}

export async function add(path: string, target: string | undefined, options: EndpointOptions): Promise<void> {
  if (target && options.target) throw new CommandError('give the target once');
  if (!(target ?? options.target ?? options.destination)) {
    throw new CommandError('give a target URL, or --destination <name>');
  }
  const input = await inputFrom(path, { prefix: !options.exact, ...options });
  if (input.provider && !options.provider)
    throw new CommandError("a provider's options need --provider <name>");

  const endpoint = await withGateway(async ({ client }) => {
    warn((await client.endpoints.create({ target, ...(await withFullNames(client, input)) })).warning);
    return (await requireEndpoint(client, path)).value;
  });
  print(options, endpoint, describe(endpoint));
}

export async function set(path: string, options: EndpointOptions): Promise<void> {
  const patch = mergePatch(await inputFrom(path, options), options.unset);
  const endpoint = await withGateway(async ({ client }) => {
    // PUT would create it, and a typing mistake should not.
    const { value: current, etag } = await requireEndpoint(client, path);
    if (patch.provider && !options.provider && !current.provider) {
      throw new CommandError(`${pathOf(current)} has no provider yet; name one with --provider <name>`);
    }
    // The API wants to be told the destination whenever the match changes.
    const kept = (options.exact || options.prefix) && !options.target ? current.resourcePath : undefined;
    const saved = await client.endpoints.update(
      pathOf(current),
      { resourcePath: kept, ...(await withFullNames(client, patch)) },
      { ifMatch: etag },
    );
    warn(saved.warning);
    return (await requireEndpoint(client, path)).value;
  });
  print(options, endpoint, describe(endpoint));
}

export async function remove(spelledPath: string, options: { yes?: boolean }): Promise<void> {
  await withGateway(async ({ client }) => {
    const { value, etag } = await requireEndpoint(client, spelledPath);
    const path = pathOf(value);
    const preview = await client.endpoints.previewDeletion(path);
    if (preview.pending > 0 || preview.takenOverBy)
      await confirmDeletion(endpointDeletionEffects(preview), options);

    await client.endpoints.remove(path, { ifMatch: etag });
    console.log(printable(describeDeletedEndpoint(path, preview)));
  });
}

export async function secret(path: string): Promise<void> {
  const answer = await withGateway(async ({ client }) => {
    const { value: endpoint } = await requireEndpoint(client, path);
    if (endpoint.target === null) throw new CommandError(`${path} has no secret ${targetOf(endpoint)}`);
    return client.destinations.secret(endpoint.resourcePath);
  });
  console.log(printable(answer.secret));
}

export async function providers(options: OutputOptions): Promise<void> {
  const { data } = await withGateway(({ client }) => client.gateway.providers());
  printList(options, data, PRESET_COLUMNS, 'no providers');
}

async function inputFrom(path: string, options: EndpointOptions): Promise<EndpointInput> {
  return {
    endpointPath: options.exact ? path : undefined,
    endpointPrefix: options.prefix ? path : undefined,
    ...(await fieldsFromFlags(ENDPOINT_FLAGS, options)),
  };
}

/** Its destinations may be given by their short names in the project's file. */
async function withFullNames(client: AdminClient, input: EndpointInput): Promise<EndpointInput> {
  const { resourcePath, fanOut } = input;
  return {
    ...input,
    ...(resourcePath && { resourcePath: await resolveIfKnown(client, resourcePath) }),
    ...(fanOut && { fanOut: await Promise.all(fanOut.map((name) => resolveIfKnown(client, name))) }),
  };
}

function describe(endpoint: ExpandedEndpoint): string {
  const { fanOut: _fanOut, provider: _provider, ...otherOptions } = ENDPOINT_OPTIONS;
  return formatFields({
    endpoint: `${pathOf(endpoint)} (${matchOf(endpoint)})`,
    'public url': endpoint.publicUrl,
    target: targetOf(endpoint),
    destinations: [endpoint.resourcePath, ...(endpoint.fanOut ?? [])].join(', '),
    provider: endpoint.provider && describeProvider(endpoint.provider),
    ...describeFields(otherOptions, endpoint),
    project: endpoint.project,
  });
}

function describeProvider({ name, hasSecret, hasPreviousSecret, ...settings }: ShownProvider): string {
  const details = Object.entries(settings).map(([option, value]) => `${option}: ${value}`);
  if (hasPreviousSecret) details.unshift('the previous secret is accepted too');
  return `${name} (${[hasSecret ? 'verified' : 'no secret, so not verified', ...details].join(', ')})`;
}
