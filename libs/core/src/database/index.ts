export * from './database.js';
export * from './ids.js';
