import { runApp } from '@webhook-it/runtime/app';
import { WorkerModule } from './worker.module.js';

await runApp({ name: 'worker', module: WorkerModule });
