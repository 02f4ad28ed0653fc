export * from './access.js';
export * from './error-filter.js';
