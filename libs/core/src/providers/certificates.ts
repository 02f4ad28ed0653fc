import type { ProviderConfig } from '@webhook-it/contracts';
import { findPreset } from './catalogue.js';
import { schemeOf } from './preset.js';
import { ProviderRequest } from './provider-request.js';
import type { ProviderInput } from './refusal-task.js';

/** Starts the reason of a request that could not be checked just now, and so may be genuine. */
export const CERTIFICATE_NOT_FETCHED = 'certificate not fetched';

/** Whether only the provider can sign, with a certificate that has to be fetched from it. */
export function signsWithCertificate(config: ProviderConfig): boolean {
  const preset = findPreset(config.name);
  return preset !== undefined && schemeOf(preset, config).certificateUrl !== undefined;
}

/** The certificate that is needed to check a request, if one is. In the form that `runBodyTask` takes. */
export function certificateUrlTask(input: ProviderInput): string | undefined {
  const { provider, maxBodyBytes } = input;
  const scheme = schemeOf(findPreset(provider.name)!, provider);
  const request = new ProviderRequest(input, maxBodyBytes);
  const urlFor = (secret?: string) => (secret ? scheme.certificateUrl?.(request, secret) : undefined);
  return urlFor(provider.secret) ?? urlFor(provider.previousSecret);
}
