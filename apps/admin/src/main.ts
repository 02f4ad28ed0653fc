import { runApp } from '@webhook-it/runtime/app';
import { AdminModule } from './admin.module.js';
import { createAdapter, readInput, Shutdown } from './http/index.js';

await runApp({
  name: 'admin',
  module: AdminModule,
  adapter: createAdapter,
  configure: (app) => {
    readInput(app);
  },
  finishWork: (app) => app.get(Shutdown).drain(app.getHttpServer()),
});
