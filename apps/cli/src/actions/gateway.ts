import { type DestinationQueue, holdOn, type Listener } from '@webhook-it/contracts';
import ms from 'ms';
import { attach, type GatewayConnection, withGateway } from '../connection.js';
import { CommandError } from '../failure.js';
import {
  type Columns,
  formatFields,
  formatTable,
  localTime,
  type OutputOptions,
  print,
} from '../output/table.js';
import { readPages } from './pages.js';

const QUEUE_COLUMNS: Columns<DestinationQueue> = {
  DESTINATION: (queue) => queue.name,
  BACKLOG: (queue) => queue.backlog,
  OLDEST: ({ oldestAgeSeconds }) => oldestAgeSeconds && ms(Math.ceil(oldestAgeSeconds) * 1000),
  STATE: (queue) => {
    const { status, lastError } = queue.health;
    return holdOn(queue) ?? (status === 'failing' ? `failing: ${lastError}` : status);
  },
};

const LISTENER_COLUMNS: Columns<Listener> = {
  LISTENER: (listener) => listener.name,
  BACKLOG: (listener) => listener.backlog,
  SEEN: (listener) => (listener.connected ? 'now' : localTime(listener.lastSeenAt)),
};

export async function status(options: OutputOptions): Promise<void> {
  await withGateway(async (gateway) => {
    const { client, kind } = gateway;
    const [{ version, publicUrl, caller }, statistics, listeners] = await Promise.all([
      client.gateway.info(),
      client.gateway.statistics('1h'),
      readPages(client.listeners.list),
    ]);
    const { totals: lastHour, backlog, endpointCount, destinationCount, queues } = statistics;
    const adminUrl = kind === 'stopped' ? null : gateway.adminUrl;

    const summary = formatFields({
      gateway: stateOf(gateway),
      version,
      webhooks: `${publicUrl}/w/<endpoint>`,
      admin: adminUrl && `${adminUrl} (as ${caller.role})`,
      routes: `${endpointCount} endpoint(s), ${destinationCount} destination(s)`,
      'last hour': `${lastHour.accepted} accepted, ${lastHour.delivered} delivered, ${lastHour.failed} failed`,
      backlog: `${backlog} pending`,
    });
    const troubled = queues.filter(
      (queue) => queue.backlog > 0 || queue.paused || queue.health.status === 'failing',
    );
    const sections = [
      summary,
      troubled.length > 0 && formatTable(troubled, QUEUE_COLUMNS),
      listeners.length > 0 && formatTable(listeners, LISTENER_COLUMNS),
    ];
    const state = { state: kind === 'stopped' ? kind : 'running', mode: gateway.running?.mode ?? null };
    print(
      options,
      {
        ...state,
        version,
        publicUrl,
        adminUrl,
        endpointCount,
        destinationCount,
        lastHour,
        backlog,
        queues,
        listeners,
      },
      sections.filter(Boolean).join('\n\n'),
    );
  });
}

/** The ticket travels in the fragment, which no proxy or access log sees. */
export async function openDashboard(options: { print?: boolean }): Promise<void> {
  const gateway = await attach();
  if (!gateway) throw new CommandError("no gateway is running; start one with 'wi serve', or set WI_URL");
  const { ticket } = await gateway.client.session.createTicket();
  const link = `${gateway.adminUrl}/ui/login#ticket=${encodeURIComponent(ticket)}`;
  console.log(link);
  if (options.print) return;

  console.error('If no browser opens, follow that link: it signs you in once, within a minute.');
  const { default: open } = await import('open');
  await open(link).then(
    (opener) => opener.on('error', () => undefined),
    () => undefined,
  );
}

function stateOf({ kind, running }: GatewayConnection): string {
  if (running) return `running (${running.mode}), process ${running.pid}`;
  return kind === 'shared' ? 'running (shared)' : "stopped; 'wi serve' starts it";
}
