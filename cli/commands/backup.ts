import { randomUUID } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { link, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { backUp } from '../../shop/operations/backup/backup.ts';
import type { Config } from '../config.ts';
import { findDatabase } from '../database.ts';
import { progress, stopRequested } from '../terminal.ts';

export async function backupShop(config: Config, file: string, { force = false }): Promise<void> {
  if (!existsSync(dirname(file))) throw new Error(`There is no folder ${dirname(file)}.`);
  if (existsSync(file) && !statSync(file).isFile()) throw new Error(`${file} is not a file. Name one to write.`);
  if (!force) requireUnused(file);
  const draft = `${file}.${randomUUID()}.tmp`;
  const stopping = new AbortController();
  void stopRequested().then(() => stopping.abort());
  try {
    // It does not migrate, so that the new version can take the backup that precedes an upgrade.
    const { takenAt } = await findDatabase(config, (db) =>
      backUp(db, {
        themeFolder: config.themeFolder,
        write: (bytes) => writeFile(draft, bytes, { flag: 'wx', mode: 0o600, signal: stopping.signal }),
        onProgress: progress,
      }),
    );
    await flush(draft);
    await (force ? rename(draft, file) : renameUnlessUsed(draft, file));
    if (process.platform !== 'win32') await flush(dirname(file));
    console.log(`Backed up the shop as of ${takenAt} to ${file} (${statSync(file).size} bytes).`);
  } finally {
    await rm(draft, { force: true });
  }
}

function requireUnused(file: string): void {
  if (existsSync(file)) throw new Error(`${file} already exists. Choose another name, or add --force to replace it.`);
}

async function flush(path: string): Promise<void> {
  const handle = await open(path, process.platform === 'win32' ? 'r+' : 'r');
  await handle.sync().finally(() => handle.close());
}

/** A link never replaces a file that has appeared meanwhile, but not every file system has links. */
async function renameUnlessUsed(draft: string, file: string): Promise<void> {
  await link(draft, file).catch(() => {
    requireUnused(file);
    return rename(draft, file);
  });
}
