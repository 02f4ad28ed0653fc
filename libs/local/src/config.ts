import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { z } from 'zod';
import { StartupError } from '@webhook-it/runtime/settings';
import { prepareHome } from './system/index.js';

const PORT_RULE = 'must be a whole number from 0 to 65535';
const DOMAIN_RULE = 'must be a host name such as my-name.ngrok-free.app';

/** Takes a pasted URL too, and keeps its host. */
export const ngrokDomainSchema = z
  .string(DOMAIN_RULE)
  .trim()
  .toLowerCase()
  .overwrite((text) => text.replace(/^https?:\/\/|\/$/g, ''))
  .regex(/^[a-z\d][a-z\d-]*(\.[a-z\d][a-z\d-]*)+$/, DOMAIN_RULE);

const unsetIfBlank = (value: unknown): unknown =>
  value === null || (typeof value === 'string' && !value.trim()) ? undefined : value;

const configSchema = z.looseObject(
  {
    ngrokDomain: z.preprocess(unsetIfBlank, ngrokDomainSchema.optional()).optional(),
    ingestPort: z
      .preprocess(unsetIfBlank, z.int(PORT_RULE).min(0, PORT_RULE).max(65535, PORT_RULE).optional())
      .optional(),
    /** The terminal dashboard asked for a domain, and the user said no. */
    ngrokPromptSkipped: z.boolean('must be true or false').optional(),
  },
  'must hold a JSON object',
);
type LocalConfig = z.infer<typeof configSchema>;

/** `config.json` under WI_HOME. A missing or empty file is an empty configuration. */
export function readConfig(home: string): LocalConfig {
  const path = join(home, 'config.json');
  let value: unknown;
  try {
    value = JSON.parse(legacyHookDecode(readFileSync(path)).trim() || '{}');
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return {};
    throw new StartupError(
      code ? `${path} cannot be read (${code})` : `${path} is not valid JSON: ${message}`,
    );
  }
  return checked(path, value);
}

/** Changes the given keys and keeps the rest; `undefined` removes one. */
export function updateConfig(home: string, changes: LocalConfig): LocalConfig {
  const path = join(home, 'config.json');
  const config = checked(path, { ...readConfig(home), ...changes });
  prepareHome(home);
  writeFileSync(`${path}.${process.pid}`, `${JSON.stringify(config, null, 2)}\n`, { mode: 0o600 });
  renameSync(`${path}.${process.pid}`, path);
  return config;
}

function checked(path: string, value: unknown): LocalConfig {
  const { data, error } = configSchema.safeParse(value);
  if (data) return data;
  throw new StartupError(
    error.issues.map((issue) => [`${path}:`, ...issue.path, issue.message].join(' ')).join('\n'),
  );
}
