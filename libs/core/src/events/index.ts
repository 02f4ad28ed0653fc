export * from './event.repository.js';
export * from './event-intake.js';
export * from './new-event.js';
export * from './reception.js';
