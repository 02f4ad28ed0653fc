import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { StartupError } from '@webhook-it/runtime/settings';
import type { Service } from './supervisor.js';
import { describeExit, endWithParent } from './system/index.js';
import { explainAgentFailure, readAgentLine, withoutToken } from './tunnel-log.js';

const START_TIMEOUT_MS = 30_000;
const STOP_GRACE_MS = 3000;

interface TunnelOptions {
  /** Ingest's URL. Nothing else is ever put behind the tunnel. */
  ingestUrl: string;
  /** Left out, ngrok picks one. */
  domain: string | undefined;
  signal: AbortSignal;
}

/** Runs the user's own ngrok agent, which finds its token in its own configuration. */
export async function startTunnel(options: TunnelOptions): Promise<Service> {
  const { domain } = options;
  let outcome = await runAgent(domain ? ['--url', `https://${domain}`] : [], options);
  if (domain && typeof outcome === 'string' && outcome.includes('unknown flag: --url')) {
    outcome = await runAgent(['--domain', domain], options);
  }
  if (typeof outcome === 'string') throw new StartupError(explainAgentFailure(outcome, domain));
  return outcome;
}

/** The running tunnel, or what the agent said when it failed. */
async function runAgent(flags: string[], { ingestUrl, signal }: TunnelOptions): Promise<Service | string> {
  signal.throwIfAborted();
  const address = ingestUrl.replace(/^http:\/\/(127\.0\.0\.1:)?/, '');
  const agent = spawn('ngrok', ['http', address, ...flags, '--log', 'stdout', '--log-format', 'json'], {
    env: Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.trim().startsWith('WI_'))),
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const gone = endWithParent(agent);
  const stop = async (): Promise<void> => {
    agent.kill('SIGTERM');
    const deadline = setTimeout(() => agent.kill('SIGKILL'), STOP_GRACE_MS);
    await gone;
    clearTimeout(deadline);
    // A wrapper script's own children may still hold these.
    agent.stdout.destroy();
    agent.stderr.destroy();
  };

  let errors = '';
  let giveUp = (): void => {};
  const url = await new Promise<string | undefined>((resolve) => {
    for (const input of [agent.stdout, agent.stderr]) {
      createInterface({ input }).on('line', (text) => {
        const { url, problem, isFinal } = readAgentLine(text);
        if (problem && !errors.includes(problem)) errors = `${errors} ${problem}`.slice(-2000);
        if (url || isFinal) resolve(url);
      });
    }
    agent.on('error', (error) => (errors = error.message));
    giveUp = () => resolve(undefined);
    agent.on('close', giveUp);
    signal.addEventListener('abort', giveUp);
    setTimeout(giveUp, START_TIMEOUT_MS).unref();
  });
  signal.removeEventListener('abort', giveUp);

  if (!url) {
    const withoutErrors =
      agent.exitCode === null ? 'it opened no tunnel in time' : `it ${describeExit(agent)}`;
    await stop();
    return errors.trim() || withoutErrors;
  }
  errors = '';
  const ended = gone.then(
    () =>
      `closed: ngrok ${describeExit(agent)}${errors && ` (${withoutToken(errors.trim())})`}, so ${url} is unreachable`,
  );
  return { url, ended, stop };
}
