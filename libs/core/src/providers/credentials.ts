import type { ProviderConfig } from '@webhook-it/contracts';
import { findPreset, PRESETS } from './catalogue.js';
import { schemeOf } from './preset.js';
import type { Scheme } from './schemes/scheme.js';

const revealingHeadersOf = (scheme: Scheme): string[] =>
  scheme.revealsSecret ? scheme.headers.map((name) => name.toLowerCase()) : [];

const WELL_KNOWN_HEADERS = PRESETS.flatMap((preset) => revealingHeadersOf(schemeOf(preset)));

/** Lower-case names of the headers that may hold a secret itself: every preset's, and the endpoint's own. */
export function credentialHeadersOf(config: ProviderConfig | undefined): string[] {
  const preset = config && findPreset(config.name);
  const own = preset ? revealingHeadersOf(schemeOf(preset, config)) : [];
  return [...new Set([...WELL_KNOWN_HEADERS, ...own])];
}

/** Whether this provider's bodies hold its secret, so that only `maskBodySecrets` may show them to a viewer. */
export function bodyRevealsSecret(config: ProviderConfig | undefined): boolean {
  const preset = config && findPreset(config.name);
  const scheme = preset && schemeOf(preset, config);
  return scheme?.revealsSecret === true && scheme.headers.length === 0;
}

/** The body with each byte of Microsoft Graph's `clientState` starred out. Any other body is returned as it is. */
export function maskBodySecrets(body: Buffer): Buffer {
  if (!body.includes('"clientState"')) return body;
  const masked = body
    .toString('latin1')
    .replace(
      /("clientState"\s*:\s*")((?:[^"\\]|\\.){1,4096})/g,
      (_match, field: string, secret: string) => field + '*'.repeat(secret.length),
    );
  return Buffer.from(masked, 'latin1');
}

/** A URL or query with Meta's `hub.verify_token` starred out. */
export function maskQuerySecrets(query: string): string {
  return query.replace(/((?:^|[?&])hub[._]verify_token=)[^&]*/g, '$1****');
}
