export * from './sender.module.js';
export * from './undici-sender.js';
