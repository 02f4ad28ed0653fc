// Fails when an import runs against the layers, or reaches into another project by a relative path.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import ts from 'typescript';

const servers = ['runtime', 'core', 'contracts'];
const mayImport = {
  'apps/ingest': servers,
  'apps/worker': servers,
  'apps/admin': servers,
  'apps/cli': [...servers, 'client'],
  'apps/web': ['client', 'contracts'],
  'libs/runtime': servers,
  'libs/core': ['core', 'contracts'],
  'libs/client': ['contracts'],
  'libs/contracts': [],
};

function isAllowed(project, file, specifier) {
  if (specifier.startsWith('.')) {
    const target = join(dirname(file), specifier);
    return target === 'package.json' || target.startsWith(join(project) + sep);
  }
  const [scope, library] = specifier.split('/');
  return scope !== '@webhook-it' || mayImport[project].includes(library);
}

for (const project of Object.keys(mayImport)) {
  const sources = readdirSync(join(project, 'src'), { recursive: true })
    .filter((name) => /\.tsx?$/.test(name) && !name.includes('.spec.'))
    .map((name) => join(project, 'src', name));

  for (const file of sources) {
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      if (isAllowed(project, file, fileName)) continue;
      console.error(`${file}: ${project} may not import ${fileName}`);
      process.exitCode = 1;
    }
  }
}
