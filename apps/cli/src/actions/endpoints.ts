import { type AdminClient, ApiError } from '@webhook-it/client';
import {
  type EndpointInput,
  type ExpandedEndpoint,
  type ProviderConfig,
  type ProviderPatch,
  type ProviderPreset,
  type ShownProvider,
  trimSlashes,
} from '@webhook-it/contracts';
import { withGateway } from '../connection.js';
import { CommandError } from '../failure.js';
import { given, mergePatch } from '../input/patch.js';
import { secretFrom } from '../input/standard-input.js';
import { printable } from '../output/printable.js';
import { type Columns, formatFields, type OutputOptions, print, printList, warn } from '../output/table.js';

interface EndpointOptions
  extends OutputOptions, Omit<ProviderConfig, 'name' | 'prefix' | 'toleranceSeconds'> {
  target?: string;
  destination?: string;
  fanOut?: string[];
  exact?: boolean;
  prefix?: boolean;
  provider?: string;
  tolerance?: number;
  signaturePrefix?: string;
  unset?: string[];
}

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
  const endpoint = await withGateway(({ client }) => existing(client, path));
  print(options, endpoint, describe(endpoint));
}

export async function add(path: string, target: string | undefined, options: EndpointOptions): Promise<void> {
  if (target && options.target) throw new CommandError('give the target once');
  if (!(target ?? options.target ?? options.destination)) {
    throw new CommandError('give a target URL, or --destination <name>');
  }
  const input = await inputFrom(path, { target, prefix: !options.exact, ...options });
  if (input.provider && !options.provider)
    throw new CommandError("a provider's options need --provider <name>");

  const endpoint = await withGateway(async ({ client }) => {
    warn((await client.endpoints.create(input)).warning);
    return existing(client, path);
  });
  print(options, endpoint, describe(endpoint));
}

export async function set(path: string, options: EndpointOptions): Promise<void> {
  const patch = mergePatch(await inputFrom(path, options), options.unset);
  const endpoint = await withGateway(async ({ client }) => {
    // PUT would create it, and a typing mistake should not.
    const current = await existing(client, path);
    if (patch.provider && !options.provider && !current.provider) {
      throw new CommandError(`${pathOf(current)} has no provider yet; name one with --provider <name>`);
    }
    // The API wants to be told the destination whenever the match changes.
    const kept = (options.exact || options.prefix) && !options.target ? current.resourcePath : undefined;
    warn((await client.endpoints.update(pathOf(current), { resourcePath: kept, ...patch })).warning);
    return existing(client, path);
  });
  print(options, endpoint, describe(endpoint));
}

export async function remove(path: string): Promise<void> {
  await withGateway(async ({ client }) => client.endpoints.remove(pathOf(await existing(client, path))));
  console.log(printable(`deleted ${path}; its events stay`));
}

export async function secret(path: string): Promise<void> {
  const answer = await withGateway(async ({ client }) => {
    const endpoint = await existing(client, path);
    if (endpoint.target === null) throw new CommandError(`${path} has no secret ${targetOf(endpoint)}`);
    return client.destinations.secret(endpoint.resourcePath);
  });
  console.log(printable(answer.secret));
}

export async function providers(options: OutputOptions): Promise<void> {
  const { data } = await withGateway(({ client }) => client.gateway.providers());
  printList(options, data, PRESET_COLUMNS, 'no providers');
}

async function existing(client: AdminClient, path: string): Promise<ExpandedEndpoint> {
  const name = trimSlashes(path);
  const unknown = `endpoint '${name}' does not exist`;
  // A URL cannot carry these: they would name another route.
  if (/^$|(^|\/)\.\.?(\/|$)/.test(name)) throw new CommandError(unknown);
  try {
    return await client.endpoints.get(name);
  } catch (error) {
    if (!(error instanceof ApiError && error.status === 404)) throw error;
    // `stripe` is the name in the project file; `acme-api-stripe` is the endpoint's.
    const similar = Object.keys(await client.endpoints.list()).find((other) => other.endsWith(`-${name}`));
    throw new CommandError(
      `${unknown}; ${similar ? `did you mean ${similar}?` : "'wi endpoints' lists them"}`,
    );
  }
}

async function inputFrom(path: string, options: EndpointOptions): Promise<EndpointInput> {
  const { resign, dedupe, mode, header, algorithm, encoding } = options;
  return {
    endpointPath: options.exact ? path : undefined,
    endpointPrefix: options.prefix ? path : undefined,
    target: options.target,
    resourcePath: options.destination,
    fanOut: options.fanOut,
    provider: given<ProviderPatch>({
      name: options.provider,
      secret: await secretFrom(options.secret, '--secret'),
      previousSecret: await secretFrom(options.previousSecret, '--previous-secret'),
      verifyToken: await secretFrom(options.verifyToken, '--verify-token'),
      toleranceSeconds: options.tolerance,
      prefix: options.signaturePrefix,
      resign,
      dedupe,
      mode,
      header,
      algorithm,
      encoding,
    }),
  };
}

function describe(endpoint: ExpandedEndpoint): string {
  return formatFields({
    endpoint: `${pathOf(endpoint)} (${matchOf(endpoint)})`,
    'public url': endpoint.publicUrl,
    target: targetOf(endpoint),
    destinations: [endpoint.resourcePath, ...(endpoint.fanOut ?? [])].join(', '),
    provider: endpoint.provider && describeProvider(endpoint.provider),
    project: endpoint.project,
  });
}

function describeProvider({ name, hasSecret, ...settings }: ShownProvider): string {
  const details = Object.entries(settings).map(([option, value]) => `${option}: ${value}`);
  return `${name} (${[hasSecret ? 'verified' : 'no secret, so not verified', ...details].join(', ')})`;
}
