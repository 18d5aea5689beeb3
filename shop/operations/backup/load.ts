import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Transaction } from '../../foundation/database/connection.ts';
import type { Archive } from './archive.ts';
import type { BackupTable } from './manifest.ts';
import { quoted, tablesOf, withColumns } from './schema.ts';

/**
 * Replaces the rows that the migrations made with the backup's, using only an owner's rights. No trigger fires, and
 * foreign keys are checked at the end, so tables may come in any order. Returns the tables that there is no place for.
 */
export async function loadTables(
  tx: Transaction,
  archive: Archive,
  tables: BackupTable[],
  onProgress?: (message: string) => void,
): Promise<string[]> {
  const present = (await tablesOf(tx)).map(quoted);
  const keys = await tx<{ owner: string; name: string; definition: string }[]>`
    select conrelid::regclass::text as owner, quote_ident(conname) as name, pg_get_constraintdef(oid) as definition
    from pg_constraint where contype = 'f' and conparentid = 0 and conrelid = any(${present}::text[]::regclass[])`;
  const run = (statements: string[]): Promise<unknown> => tx.unsafe(statements.join(';'));
  const loaded = tables.map(quoted).filter((name) => present.includes(name));
  await run([
    // A table cannot be altered while a migration's deferred triggers are waiting on it.
    'set constraints all immediate',
    'set constraints all deferred',
    ...keys.map(({ owner, name }) => `alter table ${owner} drop constraint ${name}`),
    ...loaded.map((name) => `alter table ${name} disable trigger user`),
    `truncate ${loaded.join(', ')}`,
  ]);

  for (const [index, table] of tables.entries()) {
    if (index % 20 === 0) onProgress?.(`Loading table ${index + 1} of ${tables.length}`);
    const into = loaded.includes(quoted(table))
      ? await tx.unsafe(`copy ${withColumns(table)} from stdin`).writable()
      : new Writable({ write: (_bytes, _encoding, done) => done() });
    await pipeline(archive.next(), into);
  }

  onProgress?.('Checking the references between tables');
  await run([
    `analyze ${loaded.join(', ')}`,
    ...keys.map(({ owner, name, definition }) => `alter table ${owner} add constraint ${name} ${definition}`),
    ...loaded.map((name) => `alter table ${name} enable trigger user`),
  ]);
  return tables.map(quoted).filter((name) => !loaded.includes(name));
}
