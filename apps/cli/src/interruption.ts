const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm passes on the Ctrl-C that we have already had, so one key press can arrive twice. */
const ECHO_MS = 1000;

/** Aborts at the first Ctrl-C or SIGTERM, so that a command can finish tidily. A second one exits at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAtMs: number | undefined;
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      firstAtMs ??= Date.now();
      if (Date.now() - firstAtMs > ECHO_MS) process.exit(1);
      controller.abort();
    });
  }
  return controller.signal;
}
