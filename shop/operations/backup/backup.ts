import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { Database } from '../../foundation/database/connection.ts';
import { appliedMigrations } from '../../foundation/database/migrate.ts';
import { conflict } from '../../foundation/refusal.ts';
import { pack, type Section } from './archive.ts';
import type { Manifest } from './manifest.ts';
import { prepareToCopy, quoted, sequencesOf, tablesOf, withColumns } from './schema.ts';
import { themeFiles } from './theme.ts';

interface BackupOptions {
  themeFolder: string;
  write(bytes: AsyncIterable<Buffer | string>): Promise<void>;
  onProgress?(message: string): void;
}

/** Streams the shop as it stands at one instant. Trading goes on meanwhile; only a change of schema has to wait. */
export async function backUp(db: Database, { themeFolder, write, onProgress }: BackupOptions): Promise<Manifest> {
  if ((await appliedMigrations(db, 'shop')).length === 0)
    throw conflict('There is no shop in this database to back up.');
  const toLock = (await tablesOf(db)).map(quoted).join(', ');
  return db.begin('isolation level repeatable read read only', async (tx) => {
    await prepareToCopy(tx);
    // Before the first query fixes the snapshot, to which a table rewritten afterwards would look empty.
    await tx.unsafe(`lock table ${toLock} in access share mode`);
    const manifest: Manifest = {
      takenAt: new Date().toISOString(),
      migrations: { shop: await appliedMigrations(tx, 'shop'), sandbox: await appliedMigrations(tx, 'sandbox') },
      tables: await tablesOf(tx),
      sequences: await sequencesOf(tx),
      theme: await themeFiles(themeFolder),
    };

    let copying: Promise<Readable> | undefined;
    let hasEnded = false;

    async function* sections(): AsyncGenerator<Section> {
      yield [Buffer.from(JSON.stringify(manifest))];
      for (const [index, table] of manifest.tables.entries()) {
        if (hasEnded) return;
        if (index % 20 === 0) onProgress?.(`Copying table ${index + 1} of ${manifest.tables.length}`);
        copying = tx.unsafe(`copy ${withColumns(table)} to stdout`).readable();
        yield await copying;
      }
      for (const path of manifest.theme) yield createReadStream(join(themeFolder, path));
    }

    await write(pack(sections())).finally(async () => {
      // The transaction cannot roll back while a copy is open.
      hasEnded = true;
      (await copying)?.destroy();
    });
    return manifest;
  });
}
