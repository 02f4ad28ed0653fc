// node scripts/run-typescript.js FILE [ARGUMENT…]: Node 20 cannot run TypeScript, so this bundles the file first.
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';
import { ownCodeOnly } from '../rolldown.config.js';

const [file] = process.argv.splice(2, 1);
if (!file) throw new Error('name the TypeScript file to run');

// Inside the checkout, where its imports of packages resolve.
const bundle = resolve('.nx', 'bundles', `${process.pid}.js`);
process.on('exit', () => rmSync(bundle, { force: true }));
await build({
  ...ownCodeOnly,
  input: resolve(file),
  output: { file: bundle, keepNames: true, codeSplitting: false },
});

process.argv[1] = bundle;
await import(pathToFileURL(bundle).href);
