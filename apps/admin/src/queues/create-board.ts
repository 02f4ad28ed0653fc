import { createBullBoard } from '@bull-board/api';
import { BullMQAdapter } from '@bull-board/api/bullMQAdapter';
import { FastifyAdapter } from '@bull-board/fastify';
import type { Queue } from 'bullmq';
import type { FastifyPluginCallback } from 'fastify';

export const BOARD_PATH = '/queues';

/** Bull Board itself, open to anyone: `QueueBoard` guards it. */
export function createBoard(forwarding: Queue, failedDeliveries: Queue): FastifyPluginCallback {
  const serverAdapter = new FastifyAdapter().setBasePath(BOARD_PATH);
  createBullBoard({
    serverAdapter,
    queues: [
      new BullMQAdapter(forwarding, {
        description:
          'One job for each busy destination. Deliveries are in PostgreSQL: pausing or removing a job neither holds nor loses them.',
        allowRetries: false,
      }),
      new BullMQAdapter(failedDeliveries, {
        description: 'The latest 1,000 deliveries that failed for good. Retry replays one.',
      }),
    ],
    options: {
      uiConfig: {
        boardTitle: 'webhook-it',
        miscLinks: [{ text: 'Dashboard', url: '/ui/' }],
        hideDocsLink: true,
      },
    },
  });
  return serverAdapter.registerPlugin();
}
