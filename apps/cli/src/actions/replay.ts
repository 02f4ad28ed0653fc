import { setTimeout as sleep } from 'node:timers/promises';
import type { AdminClient } from '@webhook-it/client';
import type { EventFilter, Replay } from '@webhook-it/contracts';
import { type GatewayConnection, withGateway } from '../connection.js';
import { CommandError } from '../failure.js';
import { eventFilter, type FilterOptions } from '../input/event-filter.js';
import { given } from '../input/patch.js';
import { confirm } from '../input/standard-input.js';
import { interruption } from '../interruption.js';
import { printable } from '../output/printable.js';
import { type OutputOptions, print } from '../output/table.js';

interface ReplayOptions extends FilterOptions, OutputOptions {
  to?: string;
  dryRun?: boolean;
  yes?: boolean;
}

const POLL_MS = 250;
const NOT_RUNNING = "the gateway is not running; 'wi serve' will carry out the replay";

export async function replay(id: string | undefined, options: ReplayOptions): Promise<void> {
  const filter = given(eventFilter(options));
  if (id) {
    if (filter || options.dryRun)
      throw new CommandError('filters and --dry-run are for a bulk replay, without an id');
    return withGateway((gateway) => replayOne(gateway, id, options));
  }
  if (!filter) throw new CommandError("give an event's id, or at least one filter such as --status failed");
  if (options.to) throw new CommandError("--to goes with an event's id");
  return withGateway((gateway) => replayMatching(gateway, filter, options));
}

async function replayOne(
  { client, kind }: GatewayConnection,
  id: string,
  options: ReplayOptions,
): Promise<void> {
  const isDelivery = id.startsWith('dlv_') && !options.to;
  const replayed = await (isDelivery ? client.deliveries.replay(id) : client.events.replay(id, options.to));
  const destinations = replayed.deliveries.map(({ destination }) => destination).join(', ');
  print(
    options,
    replayed,
    printable(`replaying ${replayed.id} to ${destinations || 'no destination: none takes it'}`),
  );
  if (kind === 'stopped') console.error(NOT_RUNNING);
}

async function replayMatching(
  { client, kind }: GatewayConnection,
  filter: EventFilter,
  options: ReplayOptions,
): Promise<void> {
  const { matched } = await client.replays.count(filter);
  const summary = `${matched} matched`;
  if (options.dryRun || matched === 0) return print(options, { matched }, `${summary}; nothing was replayed`);

  if (!options.json) console.log(summary);
  const mustAsk = process.stdin.isTTY && process.stderr.isTTY && !options.yes;
  if (mustAsk && !(await confirm(`Replay ${matched}?`))) throw new CommandError('nothing was replayed');

  const started = await client.replays.start(filter);
  // A worker does the most of a large replay, so without one there is no end to wait for.
  if (kind === 'stopped') console.error(NOT_RUNNING);
  const ended = kind === 'stopped' ? started : await watch(client, started);
  print(options, ended, `${ended.status}: ${progressOf(ended)}`);
  if (ended.status === 'stopped') process.exitCode = 1;
}

/** Reports progress until the replay ends. Ctrl-C stops it. */
async function watch(client: AdminClient, started: Replay): Promise<Replay> {
  const signal = interruption();
  let current = started;
  while (current.status === 'running') {
    await sleep(POLL_MS);
    if (signal.aborted) await client.replays.stop(started.id);
    const next = await client.replays.get(started.id);
    if (next.status === 'running' && next.replayed > current.replayed) {
      process.stderr.write(progressOf(next) + (process.stderr.isTTY ? '\r' : '\n'));
    }
    current = next;
  }
  return current;
}

const progressOf = ({ replayed, matched }: Replay): string => `replayed ${replayed} of ${matched}`;
