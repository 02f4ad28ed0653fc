import { runApp } from '@webhook-it/runtime/app';
import { ForwardingProcessor } from './forwarding/forwarding.processor.js';
import { WorkerModule } from './worker.module.js';

await runApp({
  name: 'worker',
  module: WorkerModule,
  finishWork: (app) => {
    // Frees the port for a successor while the last attempts finish.
    app.getHttpServer().close();
    return app.get(ForwardingProcessor).stop();
  },
});
