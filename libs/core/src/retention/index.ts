export * from './retention.js';
export * from './retention.repository.js';
