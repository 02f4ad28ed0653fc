export * from './undici-sender.js';
