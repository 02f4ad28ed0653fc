export * from './secret-box.js';
export * from './signatures.js';
