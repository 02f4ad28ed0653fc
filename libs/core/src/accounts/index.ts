export * from './account.entity.js';
export * from './account.service.js';
