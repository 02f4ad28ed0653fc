import type { AdminClient } from '@webhook-it/client';
import { DEFAULT_ACCOUNT } from '@webhook-it/contracts';
import { ADMIN_KEY, createDatabase, until } from '../support/index.js';

interface Addresses {
  ingestUrl: string;
  adminUrl: string;
  appPort: number;
  closedPort: number;
  /** Stands in for every outside host, so that no request leaves the machine. */
  elsewhereUrl: string;
}

export function withOurAddresses(text: string, addresses: Addresses) {
  const { ingestUrl, adminUrl, appPort, closedPort, elsewhereUrl } = addresses;
  const ports: Record<string, string | number> = {
    4505: new URL(ingestUrl).port,
    4506: new URL(adminUrl).port,
    3000: appPort,
    3999: closedPort,
  };
  return text
    .replaceAll(/\b(450[56]|3000|3999)\b/g, (port) => `${ports[port]}`)
    .replaceAll('https://hooks-admin.example.com', adminUrl)
    .replaceAll(/https:\/\/[\w.-]+/g, elsewhereUrl)
    .replaceAll(/rediss:\/\/[^']+/g, `redis://127.0.0.1:${closedPort}`);
}

/** Commands with what their reader would fill in: the newest event, the webhook of `acme`, a key, a database. */
export async function asTyped(commands: string, admin: AdminClient) {
  const newestEvent = async () => (await admin.events.list({ limit: 1 })).data[0]!.id;
  const blanks: [RegExp, () => Promise<string>][] = [
    [/evt_…/g, newestEvent],
    [/dlv_…/g, async () => (await admin.events.get(await newestEvent())).deliveries.at(-1)!.id],
    [/dst_…/g, async () => (await admin.accounts.webhooksOf('acme').list()).data[0]!.id],
    [
      /(?<=WI_API_KEY=)…(?= +# a developer)/g,
      async () => (await admin.keys.create({ name: 'me', role: 'developer' })).key,
    ],
    [/(?<=WI_API_KEY=)…/g, async () => ADMIN_KEY],
    [/postgres:\/\/\w+:PASSWORD@[^']+/g, createDatabase],
  ];
  let typed = commands;
  for (const [blank, fill] of blanks) if (typed.match(blank)) typed = typed.replaceAll(blank, await fill());
  return typed;
}

/** Removes all that a guide has made, so that the next can use the same names. */
export async function emptyGateway(admin: AdminClient) {
  const { endpoints, accounts, destinations, listeners, eventTypes, keys, erasures } = admin;
  for (const path of Object.keys(await endpoints.list())) await endpoints.remove(path);
  for (const { name } of (await accounts.list()).data)
    if (name !== DEFAULT_ACCOUNT) await accounts.remove(name);
  for (const kind of [destinations, listeners, eventTypes])
    for (const { name } of (await kind.list()).data) await kind.remove(name);
  for (const { id } of (await keys.list()).data) await keys.revoke(id);
  const { id } = await erasures.start({ since: new Date(0).toISOString() });
  await until('the events to be erased', async () => (await erasures.get(id)).status === 'done');
}
