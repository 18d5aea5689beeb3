/** Each folder here is one release, named after its commit. `npm run pin-release` makes it, and nothing changes it. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';

export const RELEASES_FOLDER = import.meta.dirname;
export const CHECKSUMS_FILE = 'checksums.json';

export function pinnedReleases() {
  return readdirSync(RELEASES_FOLDER, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => {
      const folder = join(RELEASES_FOLDER, name);
      return { name, folder, read: (file: string) => JSON.parse(readFileSync(join(folder, file), 'utf8')) };
    });
}

export type Release = ReturnType<typeof pinnedReleases>[number];

/** The path from a folder to each file below it, hidden ones apart. */
export function filesBelow(folder: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.startsWith('.'))
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll(sep, '/'))
    .sort();
}

export function checksumsOf(folder: string) {
  const sha256 = (file) =>
    createHash('sha256')
      .update(readFileSync(join(folder, file)))
      .digest('hex');
  const files = filesBelow(folder).filter((file) => file !== CHECKSUMS_FILE);
  return Object.fromEntries(files.map((file) => [file, sha256(file)]));
}
