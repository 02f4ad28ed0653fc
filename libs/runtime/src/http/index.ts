export * from './access.js';
export * from './error-filter.js';
export * from './unreadable-request.js';
