export * from './destination.entity.js';
