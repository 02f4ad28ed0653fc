import { type KeyObject, X509Certificate } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { runBodyTask } from '../bodies/index.js';
import { Faults } from '../platform/logging/index.js';
import {
  CERTIFICATE_NOT_FETCHED,
  certificateUrlTask,
  type ProviderInput,
  signsWithCertificate,
} from '../providers/index.js';
import { ProviderCalls, SenderLoader } from './provider-calls.js';

/** A request that was signed on a certificate's last day may be retried for days. */
const EXPIRY_GRACE_MS = 7 * 86_400_000;

interface Certificate {
  key: KeyObject;
  expiresAtMs: number;
}

export interface MissingCertificate {
  reason: string;
  /** The request may be genuine, and should be checked again later. */
  isTemporary: boolean;
}

/** The first of a chain is the signer's. It is trusted for the host that it came from, over TLS. */
function readCertificate(pem: Buffer): Certificate {
  const { publicKey: key, validTo } = new X509Certificate(pem);
  if (key.asymmetricKeyType !== 'rsa') throw new Error("the certificate's key is not RSA");
  return { key, expiresAtMs: Date.parse(validTo) };
}

/** What the gateway asks of a provider's own servers: its certificates, and the confirmation of a subscription. */
@Injectable()
export class ProviderHosts {
  private readonly certificates: ProviderCalls<Certificate>;
  private readonly confirmations: ProviderCalls<true>;

  constructor(senders: SenderLoader, faults: Faults) {
    this.certificates = new ProviderCalls(senders, faults, "fetch a provider's certificate", readCertificate);
    this.confirmations = new ProviderCalls(senders, faults, 'confirm a subscription', () => true);
  }

  /** Runs a task that checks a request, as `runBodyTask` does, with the key of the certificate that it needs. */
  check<Output>(
    task: (input: ProviderInput) => Output,
    input: ProviderInput,
    endpoint: string,
    whenMissing: (missing: MissingCertificate) => Output,
  ): Output | Promise<Output> {
    if (!signsWithCertificate(input.provider)) return runBodyTask(task, input, endpoint);
    return this.keyFor(input, endpoint).then((found) =>
      'reason' in found ? whenMissing(found) : runBodyTask(task, { ...input, ...found }, endpoint),
    );
  }

  /** Answers with what went wrong, if anything did. */
  async confirm(url: string, endpoint: string): Promise<string | undefined> {
    const result = await this.confirmations.get(url, endpoint);
    return 'problem' in result ? `the subscription is not confirmed: ${result.problem}` : undefined;
  }

  private async keyFor(
    input: ProviderInput,
    endpoint: string,
  ): Promise<{ certificateKey?: KeyObject } | MissingCertificate> {
    const url = await runBodyTask(certificateUrlTask, input, endpoint);
    if (url === undefined) return {};

    const result = await this.certificates.get(url, endpoint);
    if ('problem' in result) {
      const cause = result.isFinal ? 'certificate refused' : CERTIFICATE_NOT_FETCHED;
      return { reason: `${cause}: ${result.problem}`, isTemporary: !result.isFinal };
    }
    const { key, expiresAtMs } = result.value;
    if (input.atMs > expiresAtMs + EXPIRY_GRACE_MS)
      return { reason: 'certificate refused: it has expired', isTemporary: false };
    return { certificateKey: key };
  }
}
