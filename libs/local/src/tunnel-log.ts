interface AgentLine {
  url?: string;
  problem?: string;
  /** The agent would go on retrying, but only the user can put it right. */
  isFinal?: boolean;
}

const NO_TOKEN = /ERR_NGROK_(4018|10[5-7])\b/;
const DOMAIN_IN_USE = /ERR_NGROK_334\b|already online/;
const TOO_MANY_AGENTS = /ERR_NGROK_108\b/;
const DOMAIN_NOT_OWNED = /ERR_NGROK_3(1[3-9]|20)\b/;

/** One line of the ngrok agent's output: a JSON log entry, or plain text from before it began to log. */
export function readAgentLine(text: string): AgentLine {
  let entry: Record<string, unknown>;
  try {
    entry = { ...JSON.parse(text) };
  } catch {
    return /error|unknown flag/i.test(text) ? { problem: oneLine(text.replace(/^ERROR:/, '')) } : {};
  }
  if (entry.msg === 'started tunnel' && typeof entry.url === 'string') return { url: entry.url };
  if (entry.lvl !== 'eror' && entry.lvl !== 'crit') return {};

  const problem = oneLine(String(entry.err ?? entry.msg));
  const finalKinds = [NO_TOKEN, TOO_MANY_AGENTS, DOMAIN_IN_USE, DOMAIN_NOT_OWNED];
  return { problem, isFinal: finalKinds.some((kind) => kind.test(problem)) };
}

/** What to do about it. A message about the token is never passed on, as the agent quotes the token in it. */
export function explainAgentFailure(output: string, domain = 'the domain'): string {
  if (output.includes('spawn ngrok ENOENT')) {
    return 'ngrok was not found on PATH; install it from https://ngrok.com/download, or run without the tunnel';
  }
  const noToken = NO_TOKEN.exec(output);
  if (noToken) {
    return `ngrok has no valid auth token (${noToken[0]}); copy yours from https://dashboard.ngrok.com and run 'ngrok config add-authtoken <token>'`;
  }
  if (TOO_MANY_AGENTS.test(output)) {
    return 'your ngrok account already runs as many agents as its plan allows (ERR_NGROK_108); stop one of those listed at https://dashboard.ngrok.com/agents';
  }
  const inUse = DOMAIN_IN_USE.exec(output);
  if (inUse) {
    return `${domain} is already in use by another ngrok agent (${inUse[0]}); stop that agent, or set another ngrokDomain`;
  }
  const notOwned = DOMAIN_NOT_OWNED.exec(output);
  if (notOwned) {
    return `your ngrok account cannot use ${domain} (${notOwned[0]}); set ngrokDomain to one listed at https://dashboard.ngrok.com/domains`;
  }
  return `ngrok did not start: ${output}; check the network and 'ngrok diagnose'`;
}

/** The agent quotes a token that was refused, so only the code of such an error is passed on. */
export const withoutToken = (output: string): string => NO_TOKEN.exec(output)?.[0] ?? output;

const oneLine = (text: string): string => text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
