import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A volume with one secret per file. */
export class SecretFiles {
  constructor(folder) {
    this.folder = folder;
  }

  read(name) {
    const path = join(this.folder, name);
    return existsSync(path) ? readFileSync(path, 'utf8').trim() : undefined;
  }

  write(name, value) {
    const path = join(this.folder, name);
    writeFileSync(`${path}.new`, `${value}\n`, { flush: true });
    // Each image has a user of its own. What limits access is which services mount the volume.
    chmodSync(`${path}.new`, 0o644);
    renameSync(`${path}.new`, path);
  }

  /** Never replaces a value: data may depend on it. */
  generateOnce(name) {
    if (!this.read(name)) this.write(name, randomBytes(32).toString('hex'));
    return this.read(name);
  }
}
