export * from './create-logger.js';
export * from './health.controller.js';
export * from './metrics.js';
