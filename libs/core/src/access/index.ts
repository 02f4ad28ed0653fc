export * from './api-key.entity.js';
export * from './api-key.service.js';
export * from './authenticator.js';
export * from './people.js';
export * from './person.js';
export * from './portal-links.js';
export * from './sessions.js';
