export * from './destination.entity.js';
export * from './destination.service.js';
export * from './destination.store.js';
export * from './masks.js';
export * from './routes-to.js';
export * from './show-destination.js';
export * from './target-check.js';
