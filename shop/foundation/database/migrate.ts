import { readdir, readFile } from 'node:fs/promises';
import { packageFile } from '../package-files.ts';
import type { Database } from './connection.ts';

const folder = packageFile('shop/foundation/database/migrations');

/** Applies the migrations that the database lacks, all or none, and returns their names. Safe to run twice at once. */
export async function migrate(db: Database): Promise<string[]> {
  return db.begin(async (tx) => {
    await tx`select pg_advisory_xact_lock(hashtext('waybill migrations'))`;
    await tx`create table if not exists migrations (name text primary key, applied_at timestamptz not null default now())`;
    const missing = await missingFrom(await tx<{ name: string }[]>`select name from migrations`);
    for (const name of missing) {
      await tx.unsafe(await readFile(`${folder}/${name}`, 'utf8'));
      await tx`insert into migrations (name) values (${name})`;
    }
    return missing;
  });
}

/** Stops a process from running on a schema that it does not understand. */
export async function requireMigrated(db: Database): Promise<void> {
  const [table] = await db`select 1 where to_regclass('migrations') is not null`;
  const missing = await missingFrom(table ? await db<{ name: string }[]>`select name from migrations` : []);
  if (missing.length > 0) throw new Error(`The database lacks migration ${missing[0]}. Run "waybill migrate" first.`);
}

async function missingFrom(rows: readonly { name: string }[]): Promise<string[]> {
  const known = (await readdir(folder)).filter((name) => name.endsWith('.sql')).sort();
  const applied = rows.map((row) => row.name);
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown) throw new Error(`The database was migrated by a newer Waybill (${unknown}). Upgrade this one.`);
  return known.filter((name) => !applied.includes(name));
}
