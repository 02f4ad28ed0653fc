import { Configuration1798156800000 } from './1798156800000-configuration.js';
import { Traffic1798156800001 } from './1798156800001-traffic.js';

/** Add to the end. A released migration is never edited. */
export const MIGRATIONS = [Configuration1798156800000, Traffic1798156800001];
