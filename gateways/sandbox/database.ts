import { readdir, readFile } from 'node:fs/promises';
import postgres from 'postgres';
import { sandboxFile } from './files.ts';

export type Sql = postgres.ISql;
export type Database = postgres.Sql;

/** Its own pool, so that a call never waits for a connection that the caller is holding. */
export async function openDatabase(url: string): Promise<Database> {
  const db = postgres(url, {
    max: 5,
    idle_timeout: 60,
    connect_timeout: 5,
    backoff: () => 0.2,
    onnotice: () => {},
    transform: { ...postgres.camel, json: false },
    // Every statement looks rows up by key, so each is planned once, for its index.
    connection: {
      application_name: 'waybill sandbox',
      jit: 'off',
      plan_cache_mode: 'force_generic_plan',
      enable_seqscan: 'off',
    },
  });
  try {
    await migrate(db);
    return db;
  } catch (error) {
    await db.end({ timeout: 0 });
    throw error;
  }
}

async function migrate(db: Database): Promise<void> {
  const known = (await readdir(sandboxFile('migrations'))).filter((name) => name.endsWith('.sql')).sort();
  await db.begin(async (tx) => {
    await tx`select pg_advisory_xact_lock(hashtext('waybill sandbox migrations'))`;
    await tx`create schema if not exists sandbox`;
    await tx`create table if not exists sandbox.migrations (name text primary key)`;
    const applied = (await tx<{ name: string }[]>`select name from sandbox.migrations`).map((row) => row.name);
    const newer = applied.find((name) => !known.includes(name));
    if (newer) throw new Error(`The payment sandbox was migrated by a newer Waybill (${newer}). Upgrade this one.`);
    for (const name of known.filter((name) => !applied.includes(name))) {
      await tx.unsafe(await readFile(sandboxFile(`migrations/${name}`), 'utf8'));
      await tx`insert into sandbox.migrations (name) values (${name})`;
    }
  });
}
