import type { AdminClient } from '@webhook-it/client';
import { PROJECT_FILE_NAME } from '@webhook-it/contracts';
import { describeFailure } from '../../failure.js';
import { findProjectFile, formatPlan, hasChanges } from '../../project/index.js';
import type { Page } from '../state/page.js';
import { textLines } from '../text/body.js';
import { span } from '../text/line.js';

/** What `wi apply` would change here, as an offer; or what is wrong with the file; or nothing to say. */
export async function projectOffer(client: AdminClient): Promise<Page | undefined> {
  try {
    const file = findProjectFile();
    if (!file) return undefined;
    const { path, project, endpoints } = file;
    const plan = await client.gateway.apply({ project, endpoints, dryRun: true });
    if (!hasChanges(plan)) return undefined;

    const lines = [
      [span(path, 'dim')],
      [span(`project: ${project}`)],
      [],
      ...formatPlan(plan).map((row) => [span(row, /^ {2}[+~]/.test(row) ? 'good' : 'plain')]),
      [],
      [span('Apply these changes? (y/n)', 'strong')],
    ];
    const request = { project, endpoints, dryRun: false };
    return { kind: 'offer', title: `${PROJECT_FILE_NAME} has pending changes`, lines, scroll: 0, request };
  } catch (error) {
    const lines = textLines(describeFailure(error), 'bad');
    return { kind: 'text', title: `${PROJECT_FILE_NAME} cannot be applied`, lines, scroll: 0 };
  }
}
