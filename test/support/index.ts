export * from './app-process.js';
export * from './gateway.js';
export * from './http.js';
export * from './postgres-server.js';
export * from './processes.js';
export * from './receiver.js';
export * from './redis-server.js';
export * from './payloads.js';
