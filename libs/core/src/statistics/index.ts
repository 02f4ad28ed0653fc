export * from './traffic-counter.js';
