import { readEnvironment } from '@webhook-it/runtime/settings';
import { withGateway } from '../connection.js';
import { CommandError } from '../failure.js';
import { printable } from '../output/printable.js';
import { warn } from '../output/table.js';
import { formatPlan, requireProjectFile } from '../project/index.js';

export interface ApplyOptions {
  dryRun?: boolean;
  remote?: boolean;
}

export async function apply({ dryRun = false, remote = false }: ApplyOptions): Promise<void> {
  const { path, project, endpoints } = requireProjectFile();
  const { WI_URL: sharedUrl } = readEnvironment();
  if (remote && !sharedUrl) throw new CommandError("--remote needs WI_URL, the shared gateway's admin URL");
  // A postinstall script must not re-point the team's staging.
  if (!remote && sharedUrl) {
    console.error(
      `note: WI_URL is set, but this applies to the local gateway; --remote applies to ${sharedUrl}`,
    );
  }

  const plan = await withGateway(({ client }) => client.gateway.apply({ project, endpoints, dryRun }), {
    local: !remote,
  });
  const lines = [
    `webhook-it — ${dryRun ? 'dry run of' : 'applied'} ${printable(path)}`,
    `project: ${project}`,
    '',
    ...formatPlan(plan),
    '',
    dryRun
      ? 'nothing was changed; run again without --dry-run to apply.'
      : "run 'wi' to open the dashboard and start the daemon.",
  ];
  console.log(lines.join('\n'));
  plan.warnings.forEach(warn);
}
