import { setTimeout as sleep } from 'node:timers/promises';

/** A child process that has become ready. */
export interface Service {
  url: string;
  /** Resolves with how it ended: "exited with code 1". */
  ended: Promise<string>;
  stop(): Promise<void>;
}

/** `previous` is the service that this one replaces. It gives up, with an error, when `signal` aborts. */
type StartService = (signal: AbortSignal, previous?: Service) => Promise<Service>;

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;

/** Starts services, starts them again when they end by themselves, and stops them all. */
export class Supervisor {
  private readonly stopping = new AbortController();
  private readonly watches: Promise<unknown>[] = [];

  constructor(private readonly warn: (message: string) => void) {}

  /** Resolves with the service's URL. A failure of this first start is the caller's to report. */
  async add(name: string, start: StartService): Promise<string> {
    const starting = start(this.stopping.signal);
    this.watches.push(starting.then((service) => this.watch(name, start, service)).catch(() => undefined));
    return (await starting).url;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.watches);
  }

  private async watch(name: string, start: StartService, service: Service): Promise<void> {
    const { signal } = this.stopping;
    const stop = (): void => void service.stop();
    signal.addEventListener('abort', stop);
    if (signal.aborted) stop();

    let delayMs = FIRST_DELAY_MS;
    for (;;) {
      const startedAtMs = Date.now();
      let problem: string | undefined = `${name} ${await service.ended}`;
      if (Date.now() - startedAtMs > LONGEST_DELAY_MS) delayMs = FIRST_DELAY_MS;

      while (problem) {
        // Ctrl-C reaches a child as soon as it reaches us: wait before calling its end a crash.
        await sleep(FIRST_DELAY_MS, undefined, { signal });
        this.warn(`${problem}; starting it again`);
        await sleep(delayMs - FIRST_DELAY_MS, undefined, { signal });
        delayMs = Math.min(delayMs * 2, LONGEST_DELAY_MS);
        try {
          service = await start(signal, service);
          problem = undefined;
        } catch (error) {
          problem = `${name} did not start (${(error as Error).message})`;
        }
      }
      if (signal.aborted) stop();
      else this.warn(`${name} is running again at ${service.url}`);
    }
  }
}
