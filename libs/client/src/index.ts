export * from './admin-client.js';
export * from './transport.js';
