export { ShortLived } from './short-lived.js';
