import { Injectable } from '@nestjs/common';
import { GatewayError } from '@webhook-it/contracts';
import type { ActiveEndpoint } from '../configuration/index.js';
import type { Message } from '../platform/messages/index.js';
import { GatewayOptions } from '../platform/options/index.js';
import { type ProviderInput, refusalTask, type Verdict } from '../providers/index.js';
import { type MissingCertificate, ProviderHosts } from '../sending/index.js';
import { inspectTask } from './inspect-task.js';

/** Puts a request to its endpoint's provider. Large bodies are read in a thread. */
@Injectable()
export class ProviderInspector {
  constructor(
    private readonly options: GatewayOptions,
    private readonly providers: ProviderHosts,
  ) {}

  /** What the endpoint's provider makes of a request. */
  async inspect(endpoint: ActiveEndpoint, message: Message, nowMs: number): Promise<Verdict> {
    const input = this.providerInput(endpoint, message, nowMs);
    return this.providers.check(inspectTask, input, endpoint.path, rejectionFor);
  }

  /** Why a request fails the secret of the endpoint's provider, if it does. Throws if it cannot be checked just now. */
  async refusalOf(
    endpoint: ActiveEndpoint,
    message: Message,
    receivedAtMs: number,
  ): Promise<string | undefined> {
    const input = this.providerInput(endpoint, message, receivedAtMs);
    return this.providers.check(refusalTask, input, endpoint.path, ({ reason, isTemporary }) => {
      if (isTemporary)
        throw new GatewayError('unavailable', `This event cannot be checked just now: ${reason}`, 10);
      return reason;
    });
  }

  private providerInput(
    { provider }: ActiveEndpoint,
    { method, url, headers, body }: Message,
    atMs: number,
  ): ProviderInput {
    return { provider: provider!, method, url, headers, body, atMs, maxBodyBytes: this.options.maxBodyBytes };
  }
}

const rejectionFor = (missing: MissingCertificate): Verdict => ({ kind: 'rejected', ...missing });
