import { GatewayError, type Role } from '@webhook-it/contracts';
import { FORWARDING_QUEUE } from '@webhook-it/runtime/queue';

interface BoardRequest {
  method: string;
  /** Bull Board's pattern, such as `/api/queues/:queueName/:jobId/retry`. */
  route: string;
  queueName?: string;
}

const RETRY_ROUTE = /\/retry(\/:queueStatus)?$/;
const JOB_WRITING_ROUTE = /\/(add|update-data)$|\/job-schedulers\/:schedulerId(\/remove)?$/;

export const onlyReads = (method: string): boolean => method === 'GET' || method === 'HEAD';

/** Who may make a request, besides an admin. */
export function rolesFor({ method, route, queueName }: BoardRequest): Role[] {
  if (onlyReads(method)) return ['viewer', 'developer'];
  if (JOB_WRITING_ROUTE.test(route)) {
    throw new GatewayError(
      'forbidden',
      'The gateway writes its own jobs and schedules; they cannot be edited',
    );
  }
  return queueName !== FORWARDING_QUEUE && RETRY_ROUTE.test(route) ? ['developer'] : [];
}

/** Whether the board shows this role the queue's buttons. */
export function showsActions(role: Role, queueName: string): boolean {
  return role === 'admin' || (role === 'developer' && queueName !== FORWARDING_QUEUE);
}
