import { LookupClient } from '@webhook-it/client';
import { EVENT_TYPE_FIELDS, type EventTypeDefinition } from '@webhook-it/contracts';
import { EVENT_TYPE_FLAGS } from '../commands/field-flags.js';
import { withGateway } from '../connection.js';
import { fieldsFromFlags, type ParsedFlags } from '../input/field-values.js';
import { mergePatch } from '../input/patch.js';
import { describeFields } from '../output/fields.js';
import { printable } from '../output/printable.js';
import { type Columns, formatFields, type OutputOptions, print, printList } from '../output/table.js';
import { readPages } from './pages.js';

const COLUMNS: Columns<EventTypeDefinition> = {
  TYPE: ({ name, deprecated }) => name + (deprecated ? ' (deprecated)' : ''),
  DESCRIPTION: ({ description }) => description.split('\n')[0],
};

export async function list(options: OutputOptions): Promise<void> {
  const types = await withGateway(({ client }) => readPages(client.eventTypes.list));
  printList(
    options,
    types.sort((one, other) => one.name.localeCompare(other.name)),
    COLUMNS,
    "no event types yet; 'wi event-types set <name> --description <text>' adds one",
  );
}

export async function show(name: string, options: OutputOptions): Promise<void> {
  report(await withGateway(({ client }) => client.eventTypes.get(name)), options);
}

export async function set(
  name: string,
  options: OutputOptions & ParsedFlags & { unset?: string[] },
): Promise<void> {
  const patch = mergePatch(await fieldsFromFlags(EVENT_TYPE_FLAGS, options), options.unset);
  report(await withGateway(({ client }) => client.eventTypes.put(name, patch)), options);
}

export async function remove(name: string): Promise<void> {
  await withGateway(async ({ client }) => {
    const { chosenBy } = await new LookupClient(client.send).eventTypeDeletion(name);
    await client.eventTypes.remove(name);
    const remark = chosenBy > 0 ? `; the ${chosenBy} webhook(s) that have chosen it go on getting it` : '';
    console.log(printable(`deleted ${name}${remark}`));
  });
}

function report(type: EventTypeDefinition, options: OutputOptions): void {
  print(options, type, formatFields({ type: type.name, ...describeFields(EVENT_TYPE_FIELDS, type) }));
}
