import { Controller, Get, Header } from '@nestjs/common';
import { GatewayError } from '@webhook-it/contracts';
import { register } from 'prom-client';
import { Allow, Public } from '../http/index.js';
import { Metrics } from './metrics.js';

@Controller()
export class HealthController {
  constructor(private readonly metrics: Metrics) {}

  @Get('healthz')
  @Public()
  alive(): { ok: true } {
    return { ok: true };
  }

  /** Redis is not asked: every app does its job without it. */
  @Get('readyz')
  @Public()
  async ready(): Promise<{ ok: true }> {
    if (await this.metrics.isDatabaseUp()) return { ok: true };
    throw new GatewayError('unavailable', 'the database is not available', 1);
  }

  @Get('metrics')
  @Allow('viewer', 'developer')
  @Header('content-type', register.contentType)
  render(): Promise<string> {
    return this.metrics.render();
  }
}
