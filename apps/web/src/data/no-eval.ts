import { config } from 'zod';

// Runs before any schema is made. Otherwise zod tries `new Function`, which the Content-Security-Policy reports.
config({ jitless: true });
