import type { Destination, DestinationPatch, Filter, NewDestination, Tls } from '@webhook-it/contracts';
import type { FormValues } from '../../data/form-values.js';
import { mergePatchBetween } from '../../data/merge-patch.js';
import { parseDelay } from './retry-schedule.js';

type Settings = Omit<NewDestination, 'name' | 'account' | 'paused'>;

export function newDestination(values: FormValues): NewDestination {
  return { name: values.required('name'), account: values.text('account'), ...settingsOf(values) };
}

/** Only what the form changed, so that a teammate's change to another field stands. */
export function destinationPatch(values: FormValues, shown: Destination): DestinationPatch {
  const { secret, ...settings } = settingsOf(values);
  const patch = mergePatchBetween(shown, { ...shown, ...settings });
  return { ...patch, ...(secret && { secret }) };
}

function settingsOf(values: FormValues): Settings {
  return {
    url: values.required('url'),
    secret: values.verbatim('secret'),
    headers: parseHeaders(values.text('headers')),
    eventTypes: values.list('eventTypes'),
    filter: parseFilter(values.text('filter')),
    tls: tlsOf(values),
    timeoutSeconds: values.number('timeoutSeconds'),
    retrySchedule: values.list('retrySchedule')?.map(parseDelay) ?? [],
    maxConcurrency: values.number('maxConcurrency'),
    ratePerSecond: values.number('ratePerSecond'),
    ordered: values.checked('ordered'),
  };
}

export function formatHeaders(headers: Destination['headers'] = null): string {
  return Object.entries(headers ?? {})
    .map(([name, value]) => `${name}: ${value}`)
    .join('\n');
}

function parseHeaders(text: string | null): Record<string, string> | null {
  if (text === null) return null;
  const pairs = text.split('\n').flatMap((line, index) => {
    if (line.trim() === '') return [];
    const colon = line.indexOf(':');
    if (colon < 1) throw new Error(`line ${index + 1} of the headers must read "Name: value"`);
    return [[line.slice(0, colon).trim(), line.slice(colon + 1).trim()] as const];
  });
  return Object.fromEntries(pairs);
}

function parseFilter(text: string | null): Filter | null {
  try {
    return text === null ? null : (JSON.parse(text) as Filter);
  } catch (error) {
    throw new Error(`the filter is not valid JSON: ${(error as Error).message}`, { cause: error });
  }
}

function tlsOf(values: FormValues): Tls | null {
  const ca = values.verbatim('ca');
  const insecure = values.checked('insecure');
  return ca || insecure ? { ...(ca && { ca }), ...(insecure && { insecure }) } : null;
}
