export * from './database.module.js';
export * from './prepare-database.js';
