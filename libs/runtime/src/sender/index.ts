export * from './sender.module.js';
