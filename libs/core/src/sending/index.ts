export * from './build-request.js';
export * from './sender.js';
export * from './target.js';
export * from './forwarded-headers.js';
