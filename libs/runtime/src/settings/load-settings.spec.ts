import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { readEnvironment, serverSettings } from './load-settings.js';

it.each([
  ['WI_INGEST_PORT', '70000', 'must be a whole number from 0 to 65535'],
  ['WI_ADMIN_PORT', '45 06', 'must be a whole number from 0 to 65535'],
  ['WI_MAX_BODY_BYTES', '25MB', 'must be a whole number from 1 to 209715200'],
  ['WI_RETENTION_DAYS', 'never', 'must be a number of days'],
  ['WI_RETENTION_DAYS', '0', 'must be more than 0'],
  ['WI_ADMIN_KEY', 'MARK1', 'must be at least 16 characters'],
  ['WI_LOOPBACK_TARGETS', 'yes', "must be 'dial' or 'listeners'"],
  ['WI_SUBSCRIBER_ALLOW_CIDRS', '10.0.0.0/8,10.1', 'must be ranges such as 10.0.0.0/8, separated by commas'],
  [
    'WI_DATABASE_URL',
    'postgres://me:MARK1#x@db/wi',
    'must be a postgres:// or postgresql:// URL, with special characters percent-encoded',
  ],
  [
    'WI_REDIS_URL',
    'redis://:MARK1#x@cache',
    'must be a redis:// or rediss:// URL, with special characters percent-encoded',
  ],
  ['WI_REDIS_URL', 'redis://:MARK1%x@cache', "must have a '%' in its password written as %25"],
  ['WI_REDIS_URL', 'redis://cache/webhooks', "must have no path but a database's number"],
  [
    'WI_REDIS_URL',
    'cache 6379',
    'must be a redis:// or rediss:// URL, with special characters percent-encoded',
  ],
  ['WI_API_KEY', '…', 'has a character that no key has'],
  ['WI_SECRET_KEY_FILE', '/no/such/file', 'names a file that cannot be read (ENOENT)'],
])('refuses %s=%s by name, without quoting it', (name, value, problem) => {
  expect(() => readEnvironment({ [name]: value })).toThrow(
    expect.objectContaining({ message: `${name} ${problem}` }),
  );
});

it("ignores empty settings and other apps' variables", () => {
  expect(
    readEnvironment({ WI_INGEST_PORT: '', DATABASE_URL: 'postgres://other', REDIS_URL: 'redis://other' }),
  ).toEqual(readEnvironment({}));
});

it('reads a secret from a file, unless it is also given directly', () => {
  const folder = mkdtempSync(join(tmpdir(), 'wi-settings-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const WI_ADMIN_KEY_FILE = join(folder, 'key');
  writeFileSync(WI_ADMIN_KEY_FILE, 'a-key-kept-in-a-file\n');

  expect(readEnvironment({ WI_ADMIN_KEY_FILE }).WI_ADMIN_KEY).toBe('a-key-kept-in-a-file');
  expect(readEnvironment({ WI_ADMIN_KEY_FILE, WI_ADMIN_KEY: 'a-key-given-directly' }).WI_ADMIN_KEY).toBe(
    'a-key-given-directly',
  );
});

it('needs both keys with a database of its own', () => {
  expect(() => serverSettings(readEnvironment({ WI_DATABASE_URL: 'postgres://db/wi' }))).toThrow(
    'WI_ADMIN_KEY and WI_SECRET_KEY must be set when WI_DATABASE_URL is',
  );
});
