export * from './claimer.js';
export * from './courier.js';
export * from './destination-state.repository.js';
export type { Drain } from './drain.js';
export * from './forwarder.js';
export * from './lease.js';
export * from './prober.js';
export * from './sweeper.js';
