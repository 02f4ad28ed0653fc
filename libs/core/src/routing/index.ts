export * from './active-destination.js';
export * from './configuration.js';
export * from './configuration.repository.js';
export * from './match-path.js';
export * from './router.js';
