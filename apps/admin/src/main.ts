import { runApp } from '@webhook-it/runtime/app';
import { AdminModule } from './admin.module.js';

await runApp({ name: 'admin', module: AdminModule });
