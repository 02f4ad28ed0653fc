export * from './match-path.js';
export * from './provider-inspector.js';
export * from './router.js';
export * from './routing.module.js';
