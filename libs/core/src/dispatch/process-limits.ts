import { totalmem } from 'node:os';
import { MAX_IDLE_SOCKETS } from '../sending/index.js';

const MEBIBYTE = 1024 * 1024;
/** PostgreSQL, Redis, the worker's own port, probes and Node's own files. */
const OTHER_FILES = 128;
/** A request has two sockets while it connects to a name with several addresses. */
const PART_FOR_REQUESTS = 0.8;
const BYTES_PER_SOCKET = 128 * 1024;
const MIN_SOCKETS = 10;
const MAX_SOCKETS = 4096;
const MAX_BODY_BYTES = 192 * MEBIBYTE;

interface ProcessLimits {
  openFiles: number;
  memoryBytes: number;
}

export function readProcessLimits(): ProcessLimits {
  // Node shows the limit on open files nowhere but in its report, which would otherwise look up every socket's name.
  Object.assign(process.report, { excludeNetwork: true });
  const { userLimits } = process.report.getReport() as {
    userLimits?: { open_files: { soft: number | 'unlimited' } };
  };
  const soft = userLimits?.open_files.soft;
  return {
    openFiles: typeof soft === 'number' ? soft : Infinity,
    memoryBytes: Math.min(process.constrainedMemory() || Infinity, totalmem()),
  };
}

/** How many requests a worker may have in flight, and how many bytes of bodies in memory. Each may fill a quarter of its memory. */
export function budgetsFor({ openFiles, memoryBytes }: ProcessLimits): {
  sockets: number;
  bodyBytes: number;
} {
  const byFiles = (openFiles - MAX_IDLE_SOCKETS - OTHER_FILES) * PART_FOR_REQUESTS;
  const sockets = Math.min(byFiles, memoryBytes / 4 / BYTES_PER_SOCKET, MAX_SOCKETS);
  return {
    sockets: Math.max(Math.floor(sockets), MIN_SOCKETS),
    bodyBytes: Math.min(Math.floor(memoryBytes / 4), MAX_BODY_BYTES),
  };
}
