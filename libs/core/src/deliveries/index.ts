export * from './attempt-feed.js';
export * from './delivery.repository.js';
export * from './doorbell.js';
export * from './next-step.js';
