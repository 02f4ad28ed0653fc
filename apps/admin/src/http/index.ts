export * from './operation.js';
export * from './server.js';
export * from './shutdown.js';
