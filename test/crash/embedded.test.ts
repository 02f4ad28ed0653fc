import { AdminClient } from '@webhook-it/client';
import { expect, it, onTestFinished } from 'vitest';
import { ADMIN_KEY, freePort, until } from '../support/index.js';
import { killAll, Laptop, stillRunning } from '../support/laptop.js';
import { audit, NOTHING_WRONG, Traffic } from './traffic.js';

it('loses nothing when every process of the embedded gateway is killed under load', async () => {
  const laptop = new Laptop({ WI_ADMIN_KEY: ADMIN_KEY, WI_INGEST_PORT: String(await freePort()) });
  onTestFinished(() => laptop.dispose());
  const gateway = await laptop.serve();
  const traffic = await Traffic.create(new AdminClient({ url: gateway.adminUrl, apiKey: ADMIN_KEY }), [
    gateway.ingestUrl,
  ]);
  onTestFinished(() => traffic.close());
  const acknowledged = () => traffic.ledger.filter(({ id }) => id).length;

  traffic.start();
  await until('some load', () => acknowledged() > 100);
  const processes = [{ pid: gateway.child.pid! }, ...gateway.descendants()];
  killAll(processes);
  await until('them to end', () => stillRunning(processes).length === 0);

  const before = acknowledged();
  await laptop.serve();
  await until('more load', () => acknowledged() > before + 50);
  await traffic.stop();
  await expect.poll(() => audit(traffic.ledger), { timeout: 60_000 }).toMatchObject(NOTHING_WRONG);
}, 150_000);
