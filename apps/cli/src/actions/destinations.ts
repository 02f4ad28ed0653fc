import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Destination,
  type DestinationPatch,
  type Filter,
  holdOn,
  type NewDestination,
} from '@webhook-it/contracts';
import { withGateway } from '../connection.js';
import { CommandError } from '../failure.js';
import { given, mergePatch } from '../input/patch.js';
import { secretFrom } from '../input/standard-input.js';
import { describeOutcome } from '../output/events.js';
import { printable } from '../output/printable.js';
import {
  type Columns,
  formatFields,
  localTime,
  type OutputOptions,
  print,
  printList,
  warn,
} from '../output/table.js';
import { readPages } from './pages.js';

interface DestinationOptions extends OutputOptions, Partial<NewDestination> {
  header?: string[];
  timeout?: number;
  rate?: number;
  ca?: string;
  insecure?: boolean;
  unset?: string[];
}

const POLL_MS = 100;

const COLUMNS: Columns<Destination> = {
  DESTINATION: (destination) => destination.name,
  STATE: stateOf,
  ACCOUNT: (destination) => destination.account,
  URL: (destination) => destination.url,
};

export async function list(options: OutputOptions): Promise<void> {
  const destinations = await withGateway(({ client }) => readPages(client.destinations.list));
  printList(
    options,
    destinations,
    COLUMNS,
    "no destinations yet; 'wi destinations add <name> <url>' makes one",
  );
}

export async function show(name: string, options: OutputOptions): Promise<void> {
  report(await withGateway(({ client }) => client.destinations.get(name)), options);
}

export async function add(
  name: string,
  positionalUrl: string | undefined,
  options: DestinationOptions,
): Promise<void> {
  const url = positionalUrl ?? options.url;
  if (!url || (positionalUrl && options.url)) throw new CommandError('give the URL to deliver to, once');
  const input = {
    ...(await settingsFrom(options)),
    name,
    url,
    account: options.account,
    paused: options.paused,
  };
  report(await withGateway(({ client }) => client.destinations.create(input)), options);
}

export async function set(name: string, options: DestinationOptions): Promise<void> {
  const patch = mergePatch<DestinationPatch>(await settingsFrom(options), options.unset);
  report(await withGateway(({ client }) => client.destinations.update(name, patch)), options);
}

export async function pause(name: string): Promise<void> {
  await withGateway(({ client }) => client.destinations.update(name, { paused: true }));
  console.log(printable(`paused ${name}; its events are accepted and held`));
}

export async function resume(name: string): Promise<void> {
  await withGateway(({ client }) => client.destinations.update(name, { paused: false }));
  console.log(printable(`resumed ${name}`));
}

export async function remove(name: string): Promise<void> {
  await withGateway(({ client }) => client.destinations.remove(name));
  console.log(printable(`deleted ${name}, and cancelled what was pending for it`));
}

export async function secret(name: string): Promise<void> {
  console.log(printable((await withGateway(({ client }) => client.destinations.secret(name))).secret));
}

export async function rotateSecret(name: string): Promise<void> {
  console.log(printable((await withGateway(({ client }) => client.destinations.rotateSecret(name))).secret));
}

/** Waits for the first attempt, where one is to be expected, and fails if that does. */
export async function test(name: string): Promise<void> {
  await withGateway(async ({ client, kind }) => {
    const destination = await client.destinations.get(name);
    const { id } = await client.destinations.test(name);
    const isHeld = kind === 'stopped' || holdOn(destination) !== undefined;

    const deadline = isHeld ? 0 : Date.now() + (destination.timeoutSeconds + 5) * 1000;
    while (Date.now() < deadline) {
      const attempt = (await client.events.get(id)).deliveries[0]?.attempts[0];
      if (attempt) {
        const line = printable(`${id}: ${describeOutcome(attempt)}`);
        if (String(attempt.responseStatus).startsWith('2')) return console.log(line);
        throw new CommandError(line);
      }
      await sleep(POLL_MS);
    }
    const reason = kind === 'stopped' ? 'the gateway is not running' : `${name} is ${stateOf(destination)}`;
    console.log(printable(`${id} is queued, and not yet sent: ${reason}`));
  });
}

async function settingsFrom(options: DestinationOptions): Promise<Partial<NewDestination>> {
  const { url, eventTypes, retrySchedule, maxConcurrency, ordered, insecure } = options;
  return {
    url,
    eventTypes,
    retrySchedule,
    maxConcurrency,
    ordered,
    timeoutSeconds: options.timeout,
    ratePerSecond: options.rate,
    secret: await secretFrom(options.secret ?? undefined, '--secret'),
    headers: options.header && (await parseHeaders(options.header)),
    filter: options.filter === undefined ? undefined : parseFilter(String(options.filter)),
    tls: given({ ca: options.ca && (await readFile(options.ca, 'utf8')), insecure }),
  };
}

async function parseHeaders(lines: string[]): Promise<Record<string, string>> {
  const headers: [string, string][] = [];
  for (const line of lines) {
    const [, name, value] = /^([^:]+):(.*)$/s.exec(line) ?? [];
    if (!name) throw new CommandError("--header must look like 'Name: value'");
    headers.push([name.trim(), (await secretFrom(value?.trim(), name)) ?? '']);
  }
  return Object.fromEntries(headers);
}

function parseFilter(text: string): Filter {
  try {
    return JSON.parse(text) as Filter;
  } catch (error) {
    throw new CommandError(`--filter is not valid JSON: ${(error as Error).message}`);
  }
}

function stateOf(destination: Destination): string {
  return holdOn(destination) ?? destination.health.status;
}

function report(destination: Destination, options: OutputOptions): void {
  const { health, tls } = destination;
  const text = formatFields({
    destination: `${destination.name} (${destination.id})`,
    url: destination.url,
    state: stateOf(destination),
    failing: health.failingSince && `since ${localTime(health.failingSince)}: ${health.lastError}`,
    account: destination.account,
    headers: Object.keys(destination.headers ?? {}).join(', '),
    'event types': destination.eventTypes?.join(', '),
    filter: destination.filter && JSON.stringify(destination.filter),
    tls: tls?.insecure ? 'any certificate is accepted' : tls?.ca && 'its own CA',
    timeout: `${destination.timeoutSeconds} s`,
    retries:
      destination.retrySchedule.length > 0 ? `after ${destination.retrySchedule.join(', ')} s` : 'none',
    'in flight': destination.ordered ? 'one, in order' : `up to ${destination.maxConcurrency}`,
    rate: destination.ratePerSecond && `${destination.ratePerSecond} a second`,
    secret: destination.secret,
  });
  warn(destination.warning);
  print(options, destination, text);
}
