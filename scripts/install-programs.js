// The tests run real programs. This installs the missing ones where it may, and otherwise says how to.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { run } from './run.js';

/** Each program, and the package that has it. */
const PROGRAMS = {
  initdb: { apt: 'postgresql', brew: 'postgresql@17' },
  'redis-server': { apt: 'redis-server', brew: 'redis' },
  chromium: { apt: 'chromium', brew: 'chromium' },
  tmux: { apt: 'tmux', brew: 'tmux' },
  python3: { apt: 'python3', brew: 'python' },
  curl: { apt: 'curl', brew: 'curl' },
  jq: { apt: 'jq', brew: 'jq' },
  openssl: { apt: 'openssl', brew: 'openssl' },
  ps: { apt: 'procps' },
  git: { apt: 'git', brew: 'git' },
  pgbouncer: { apt: 'pgbouncer', brew: 'pgbouncer' },
  nginx: { apt: 'nginx', brew: 'nginx' },
  tinyproxy: { apt: 'tinyproxy-bin', brew: 'tinyproxy' },
  prometheus: { apt: 'prometheus', brew: 'prometheus' },
  promtool: { apt: 'prometheus', brew: 'prometheus' },
  'docker-compose': { conda: 'docker-compose', brew: 'docker-compose' },
  actionlint: { conda: 'actionlint', brew: 'actionlint' },
  helm: { conda: 'kubernetes-helm', brew: 'helm' },
  etcd: { conda: 'etcd', brew: 'etcd' },
  'kube-apiserver': { conda: 'kubernetes-server' },
};

const CONDA_PREFIX = resolve('.tools');
const DEBIAN_POSTGRES = '/usr/lib/postgresql';

function has(program) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  return [
    ...process.env.PATH.split(delimiter),
    '/usr/sbin',
    join(CONDA_PREFIX, 'bin'),
    ...versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
  ].some((folder) => existsSync(join(folder, program)));
}

if (process.platform === 'win32') {
  console.error('The tests need Linux. On Windows, run them in WSL.');
  process.exit(1);
}

const isRoot = process.getuid() === 0;
const asRoot = (...command) => (isRoot ? command : ['sudo', ...command]);

/** In order of preference. `commands` install the packages; `mayRun` says whether they can without a question. */
const MANAGERS = [
  {
    name: 'apt',
    isPresent: () => has('apt-get'),
    mayRun: () => isRoot || spawnSync('sudo', ['--non-interactive', 'true']).status === 0,
    commands: (packages) => [
      asRoot('apt-get', 'update'),
      asRoot('apt-get', 'install', '--yes', '--no-install-recommends', ...packages),
    ],
  },
  {
    name: 'brew',
    isPresent: () => has('brew') && !isRoot,
    mayRun: () => true,
    commands: (packages) => [
      ['brew', 'install', ...packages],
      ...packages.filter((name) => name.includes('@')).map((name) => ['brew', 'link', '--force', name]),
    ],
  },
  {
    name: 'conda',
    isPresent: () => true,
    mayRun: () => has('micromamba'),
    commands: (packages) => {
      const verb = existsSync(join(CONDA_PREFIX, 'conda-meta')) ? 'install' : 'create';
      return [['micromamba', verb, '--yes', '--quiet', '-p', CONDA_PREFIX, '-c', 'conda-forge', ...packages]];
    },
  },
];

const missingPrograms = () => Object.keys(PROGRAMS).filter((program) => !has(program));
const leftToTheUser = [];

for (const { name, isPresent, mayRun, commands } of MANAGERS) {
  const packages = [...new Set(missingPrograms().flatMap((program) => PROGRAMS[program][name] ?? []))];
  if (packages.length === 0 || !isPresent()) continue;
  if (!mayRun()) leftToTheUser.push(...commands(packages));
  else
    for (const command of commands(packages))
      run(command, { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } });
}

if (missingPrograms().length > 0) {
  console.error(`The tests need these programs on PATH: ${missingPrograms().join(', ')}.`);
  if (leftToTheUser.length > 0) console.error('To install them, run:');
  for (const command of leftToTheUser) console.error(`  ${command.join(' ')}`);
  process.exit(1);
}
