import { printableLines } from './output/printable.js';

/** A failure that the user can put right. Its message is all that is printed. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
}

/** By name, so that a command which needs none of their modules does not load them. */
const EXPLAINED = new Set(['CommandError', 'StartupError', 'ApiError', 'GatewayError']);

export function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return printableLines(String(error));
  const isExplained = EXPLAINED.has(error.name) || 'syscall' in error;
  return printableLines(isExplained ? error.message : (error.stack ?? error.message));
}
