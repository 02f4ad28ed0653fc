export * from './batcher.js';
export * from './repeater.js';
export * from './within.js';
