export * from './database.module.js';
export * from './prepare-database.js';
export { openSession } from './connections.js';
