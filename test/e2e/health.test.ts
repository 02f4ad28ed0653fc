import { expect, it, onTestFinished } from 'vitest';
import { ADMIN_KEY, Gateway } from '../support/index.js';

it.each(['redis', 'postgres'] as const)(
  'answers health checks and metrics on every app, with the queue on %s',
  async (queue) => {
    const gateway = await Gateway.start({ queue });
    onTestFinished(() => gateway.stop());

    for (const { url } of gateway.apps) {
      expect((await fetch(`${url}/healthz`)).status).toBe(200);
      expect((await fetch(`${url}/readyz`)).status).toBe(200);
      expect((await fetch(`${url}/metrics`)).status).toBe(401);
      const metrics = await fetch(`${url}/metrics`, { headers: { 'x-api-key': ADMIN_KEY } });
      expect(await metrics.text()).toContain('wi_database_up 1');
    }
    expect(gateway.output).toBe('');
  },
);
