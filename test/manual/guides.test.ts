import { mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AdminClient } from '@webhook-it/client';
import { afterAll, afterEach, beforeAll, describe, it } from 'vitest';
import {
  ADMIN_KEY,
  cleanEnv,
  createDatabase,
  freePort,
  postgresProgram,
  Receiver,
  ROOT,
} from '../support/index.js';
import { Laptop, type Run } from '../support/laptop.js';
import { GIVEN } from './given.js';
import { expectGenerated, literal, PAGES, table } from './pages.js';
import { Reader } from './reader.js';
import { asTyped, emptyGateway, withOurAddresses } from './shared-gateway.js';
import { type Step, stepsOf } from './steps.js';

/** Other tests run the commands of these, or none can: docs/tested.md says which. */
const NOT_FOLLOWED =
  /^(CONTRIBUTING|examples\/shop\/README|docs\/(api|backups|install|kubernetes|operations|performance|reliability|tunnel))\.md$/;
const GUIDES = PAGES.filter(
  (page) => !NOT_FOLLOWED.test(page.path) && stepsOf(page).some(({ kind }) => kind === 'type'),
);

/** These start an app of their own on port 3000. For the others, the test plays the reader's app. */
const STARTS_APP = /\.listen\(|node (app|receiver)\.js/;

const laptop = new Laptop();
const RESIDENT_WI = join(laptop.folder, 'wi.socket');
let gateway: Awaited<ReturnType<Laptop['serve']>>;
let admin: AdminClient;
let app: Receiver;
let resident: Run;
let appDatabaseUrl: string;

beforeAll(async () => {
  resident = laptop.node([join(ROOT, 'test/manual/resident-wi.js'), RESIDENT_WI]);
  appDatabaseUrl = await createDatabase();
  gateway = await laptop.serve('serve', {
    WI_ADMIN_KEY: ADMIN_KEY,
    WI_OUTBOX_URL: appDatabaseUrl,
    WI_SUBSCRIBER_ALLOW_CIDRS: '127.0.0.0/8',
  });
  admin = new AdminClient({ url: gateway.adminUrl, apiKey: ADMIN_KEY });
  app = await Receiver.start(({ body }, response) => {
    response.end(/\{"challenge":"\w+"\}/.exec(body.toString())?.[0] ?? 'ok');
  });
  await resident.line('listening');
});
afterAll(async () => {
  await resident?.stop('SIGKILL');
  await Promise.all([laptop.dispose(), app?.close()]);
});

describe('a reader with an empty gateway', () => {
  afterEach(() => emptyGateway(admin));

  it.for(GUIDES)('can follow $path', { timeout: 400_000 }, async (page, { expect, onTestFinished }) => {
    const addresses = {
      ...gateway,
      appPort: STARTS_APP.test(page.text) ? await freePort() : app.port,
      closedPort: await freePort(),
      elsewhereUrl: app.url,
    };
    const folder = mkdtempSync(join(laptop.folder, 'guide-'));
    symlinkSync(join(ROOT, 'bin'), join(folder, 'bin'));
    mkdirSync(join(folder, 'examples'));
    writeFileSync(join(folder, 'examples/package.json'), '{"type":"module"}');
    for (const file of ['examples/receiver.js', 'examples/.webhook-it.json'])
      writeFileSync(join(folder, file), withOurAddresses(readFileSync(file, 'utf8'), addresses));

    const reader = new Reader(folder, {
      ...cleanEnv(),
      HOME: laptop.folder,
      PATH: [join(ROOT, 'test/manual/programs'), process.env.PATH, dirname(postgresProgram('psql'))].join(
        ':',
      ),
      DATABASE_URL: appDatabaseUrl,
      RESIDENT_WI,
    });
    onTestFinished(() => reader.leave());
    const given: Step = { kind: 'type', text: GIVEN[page.path] ?? 'true' };
    for (const step of [given, ...stepsOf(page)]) {
      const text = withOurAddresses(
        step.kind === 'type' ? await asTyped(step.text, admin) : step.text,
        addresses,
      );
      await expect(reader.follow({ ...step, text })).resolves.toBeUndefined();
    }
  });
});

interface Operation {
  summary: string;
  tags?: string[];
  'x-roles'?: string[];
}

it('lists the routes as /openapi.json has them', async () => {
  const { paths } = await (await fetch(`${gateway.adminUrl}/openapi.json`)).json();
  const rowsByTag = new Map<string, string[][]>();
  for (const [path, item] of Object.entries<Record<string, Operation>>(paths)) {
    for (const [method, { summary, tags: [tag] = ['Other'], 'x-roles': roles }] of Object.entries(item)) {
      const who = roles ? roles.filter((role) => role !== 'admin').join(', ') || 'admin' : 'anyone';
      const row = [`\`${method.toUpperCase()} ${path}\``, who, literal(summary)];
      rowsByTag.set(tag!, [...(rowsByTag.get(tag!) ?? []), row]);
    }
  }
  const sections = [...rowsByTag].map(
    ([tag, rows]) => `## ${tag}\n\n${table(['Route', 'Role', 'Does'], rows)}`,
  );
  await expectGenerated('docs/routes.md', sections.toSorted());
});

it('explains every metric that the apps report', async ({ expect }) => {
  const headers = { 'x-api-key': ADMIN_KEY };
  const urls = [gateway.ingestUrl, gateway.workerUrl, gateway.adminUrl];
  const reports = await Promise.all(
    urls.map(async (url) => (await fetch(`${url}/metrics`, { headers })).text()),
  );
  const names = reports.join('\n').match(/(?<=^# TYPE )wi_\w+/gm)!;
  const page = readFileSync('docs/metrics.md', 'utf8');
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
