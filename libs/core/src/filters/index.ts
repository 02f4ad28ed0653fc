export * from './filter-subject.js';
export * from './matches.js';
