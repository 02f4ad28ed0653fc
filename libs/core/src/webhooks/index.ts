export * from './challenger.js';
export * from './webhook.repository.js';
export * from './webhook.service.js';
export * from './webhook-deliveries.js';
export * from './webhook-upkeep.js';
