import { styleText } from 'node:util';
import type { AdminClient } from '@webhook-it/client';
import { type FilePlan, GATEWAY_FILE_NAME, maskUrlCredentials } from '@webhook-it/contracts';
import { readEnvironment } from '@webhook-it/runtime/settings';
import { withGateway } from '../connection.js';
import { CommandError } from '../failure.js';
import { printableJson } from '../output/json.js';
import { printable } from '../output/printable.js';
import { type OutputOptions, print, warn } from '../output/table.js';
import {
  type FileOptions,
  formatFilePlan,
  formatPlan,
  formatTotals,
  hasChanges,
  type JsonFile,
  type PlanLine,
  requireProjectFile,
  sendGatewayFile,
  type YamlFile,
} from '../project/index.js';

interface ApplyOptions extends FileOptions, OutputOptions {
  dryRun?: boolean;
  remote?: boolean;
  prune?: boolean;
}

const MAX_PLANS = 5;
const COLOURS = { create: 'green', update: 'yellow', delete: 'red', caution: 'magenta' } as const;

export async function apply(options: ApplyOptions): Promise<void> {
  await run(options);
}

export async function plan(options: ApplyOptions): Promise<void> {
  if (await run({ ...options, dryRun: true })) process.exitCode = 2;
}

/** Answers whether the gateway differed from the file. */
async function run(options: ApplyOptions): Promise<boolean> {
  const { remote, prune, json, dryRun } = options;
  const file = await requireProjectFile(options);
  if (prune && (file.kind === 'json' || !file.content.project))
    throw new CommandError(
      `--prune needs a ${GATEWAY_FILE_NAME} with a project, so that it knows what it may delete`,
    );

  const { WI_URL: sharedUrl } = readEnvironment();
  if (remote && !sharedUrl) throw new CommandError("--remote needs WI_URL, the shared gateway's admin URL");
  // A postinstall script must not re-point the team's staging.
  if (!remote && sharedUrl) {
    console.error(
      `note: WI_URL is set, but this applies to the local gateway; --remote applies to ${sharedUrl}`,
    );
  }

  return withGateway(
    ({ client, kind, adminUrl }) => {
      if (file.kind === 'json') return applyJson(client, file, options);
      const url = maskUrlCredentials(adminUrl);
      const gateway = { shared: url, running: `local, at ${url}`, stopped: 'local (not running)' }[kind];
      const { project } = file.content;
      const heading = [
        `gateway: ${gateway}`,
        `${dryRun ? 'planning' : 'applying'} ${file.path}${project ? ` (project ${project})` : ''}`,
      ];
      (json ? console.error : console.log)(`${heading.map(printable).join('\n')}\n`);
      return applyYaml(client, file, options);
    },
    { local: !remote },
  );
}

async function applyJson(
  client: AdminClient,
  { path, project, endpoints }: JsonFile,
  options: ApplyOptions,
): Promise<boolean> {
  const { dryRun = false } = options;
  const result = await client.gateway.apply({ project, endpoints, dryRun });
  const lines = [
    `webhook-it — ${dryRun ? 'dry run of' : 'applied'} ${printable(path)}`,
    `project: ${project}`,
    '',
    ...formatPlan(result),
    '',
    dryRun
      ? 'nothing was changed; run again without --dry-run to apply.'
      : "run 'wi' to open the dashboard and start the daemon.",
  ];
  print(options, result, lines.join('\n'));
  result.warnings.forEach(warn);
  return hasChanges(result);
}

async function applyYaml(
  client: AdminClient,
  file: YamlFile,
  { prune, dryRun, json }: ApplyOptions,
): Promise<boolean> {
  const show = (shown: FilePlan): void => {
    if (!json) console.log(formatFilePlan(shown).map(coloured).join('\n'));
  };
  // What is to be deleted is listed first, so that takes two steps.
  let result = await sendGatewayFile(client, file, { prune, dryRun: dryRun || prune });
  show(result);
  for (let plans = 1; !dryRun && !result.isApplied; plans++) {
    if (plans > MAX_PLANS)
      throw new CommandError('the gateway keeps changing, so nothing was applied; try again');
    result = await sendGatewayFile(client, file, { prune, fingerprint: result.fingerprint });
    if (!result.isApplied) {
      console.error('the gateway has changed since that plan, so nothing was applied; planning again\n');
      show(result);
    } else if (!json && result.changes.length + result.adopted.length > 0) console.log(formatTotals(result));
  }

  const { problems: _problems, fingerprint: _fingerprint, ...outcome } = result;
  if (json) console.log(printableJson(outcome, 2));
  result.warnings.forEach(warn);
  return result.changes.length > 0;
}

/** `hasColors` heeds NO_COLOR and TERM. */
const coloured = ({ text, tone }: PlanLine): string =>
  tone && process.stdout.isTTY && process.stdout.hasColors() ? styleText(COLOURS[tone], text) : text;
