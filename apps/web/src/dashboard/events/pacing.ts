const LEAST_REST_MS = 500;
const REST_PER_MS_OF_WORK = 4;

export const sleep = (durationMs: number): Promise<void> =>
  new Promise((wake) => setTimeout(wake, durationMs));

/**
 * Runs `task` at once when asked, then rests; whatever is asked meanwhile becomes one more run.
 * A slow task rests longer, so that a costly search is not repeated at the pace of traffic.
 */
export function paced(task: () => Promise<unknown>): () => void {
  let isWanted = false;
  let isRunning = false;

  const run = async (): Promise<void> => {
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      const startedMs = Date.now();
      await task();
      await sleep(Math.max(LEAST_REST_MS, (Date.now() - startedMs) * REST_PER_MS_OF_WORK));
    }
    isRunning = false;
  };

  return () => {
    isWanted = true;
    if (!isRunning) void run();
  };
}
