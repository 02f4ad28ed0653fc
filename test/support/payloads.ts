import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './processes.js';

/** GitHub's own example webhooks, as compact JSON. */
export function githubPayloads() {
  const file = join(ROOT, 'node_modules/@octokit/webhooks-examples/api.github.com/index.json');
  const events: { name: string; examples: object[] }[] = JSON.parse(readFileSync(file, 'utf8'));
  return events.flatMap(({ name, examples }) =>
    examples.map((example) => ({ name, body: Buffer.from(JSON.stringify(example)) })),
  );
}
