export * from './batcher.js';
export * from './repeater.js';
export * from './shared-work.js';
export * from './within.js';
