export * from './candidates.js';
export * from './conditions.js';
export * from './criteria.js';
export * from './event-presenter.js';
export * from './history.repository.js';
export * from './history.service.js';
export * from './search.js';
export * from './statement.js';
