export * from './bull-forwarding-queue.js';
export * from './queue.module.js';
export { registerQueue } from './queue-errors.js';
