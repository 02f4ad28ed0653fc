export { listPresets, suggestProvider } from './catalogue.js';
export { providerConfigProblem, showProvider, withOptionsOf } from './config.js';
export { bodyRevealsSecret, credentialHeadersOf, maskBodySecrets, maskQuerySecrets } from './credentials.js';
export { inspect } from './inspect.js';
export { resign } from './resign.js';
export { buildSample, type SampleOrder } from './sample.js';
export * from './verdict.js';
