/** Gives up waiting for `work`, which itself goes on. */
export function within<Result>(timeoutMs: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer within ${timeoutMs} ms`)), timeoutMs);
    const stopTimer = (): void => clearTimeout(timer);
    work.then(stopTimer, stopTimer);
    work.then(resolve, reject);
  });
}

export function succeedsWithin(timeoutMs: number, work: Promise<unknown>): Promise<boolean> {
  return within(timeoutMs, work).then(
    () => true,
    () => false,
  );
}
