import { readdir, readFile } from 'node:fs/promises';
import { packageFile } from '../package-files.ts';
import type { Database, Sql, Transaction } from './connection.ts';

/** `shop` stands for the connection's current schema. The payment sandbox keeps its state apart, in `sandbox`. */
export type Schema = 'shop' | 'sandbox';

const SCHEMAS: Record<Schema, { title: string; folder: string; table: string; lock: string; create: string }> = {
  shop: {
    title: 'The database',
    folder: packageFile('shop/foundation/database/migrations'),
    table: 'migrations',
    lock: 'waybill migrations',
    create:
      'create table if not exists migrations (name text primary key, applied_at timestamptz not null default now())',
  },
  sandbox: {
    title: 'The payment sandbox',
    folder: packageFile('gateways/sandbox/migrations'),
    table: 'sandbox.migrations',
    lock: 'waybill sandbox migrations',
    create:
      'create schema if not exists sandbox; create table if not exists sandbox.migrations (name text primary key)',
  },
};

/** Applies the migrations that a schema lacks, all or none, and returns their names. Safe to run twice at once. */
export async function migrate(db: Database, schema: Schema = 'shop'): Promise<string[]> {
  const known = await knownMigrations(schema);
  return db.begin((tx) => migrateTo(tx, schema, known));
}

/** Applies those of these migrations that the schema lacks, and returns their names. */
export async function migrateTo(tx: Transaction, schema: Schema, names: string[]): Promise<string[]> {
  const { folder, table, create } = SCHEMAS[schema];
  await lockMigrations(tx, schema);
  if (names.length > 0) await tx.unsafe(create);
  const missing = await missingFrom(tx, schema, names);
  for (const name of missing) {
    await tx.unsafe(await readFile(`${folder}/${name}`, 'utf8'));
    await tx.unsafe(`insert into ${table} (name) values ($1)`, [name]);
  }
  return missing;
}

export async function lockMigrations(tx: Transaction, schema: Schema): Promise<void> {
  await tx`select pg_advisory_xact_lock(hashtext(${SCHEMAS[schema].lock}))`;
}

/** Stops a process from running on a schema that it does not understand. */
export async function requireMigrated(db: Database): Promise<void> {
  const [missing] = await missingFrom(db, 'shop', await knownMigrations('shop'));
  if (missing) throw new Error(`The database lacks migration ${missing}. Run "waybill migrate" first.`);
}

export async function knownMigrations(schema: Schema): Promise<string[]> {
  return (await readdir(SCHEMAS[schema].folder)).filter((name) => name.endsWith('.sql')).sort();
}

export async function appliedMigrations(sql: Sql, schema: Schema): Promise<string[]> {
  const { table } = SCHEMAS[schema];
  const [exists] = await sql`select 1 where to_regclass(${table}) is not null`;
  const rows = exists ? await sql.unsafe<{ name: string }[]>(`select name from ${table}`) : [];
  return rows.map(({ name }) => name).sort();
}

async function missingFrom(sql: Sql, schema: Schema, wanted: string[]): Promise<string[]> {
  const [applied, known] = await Promise.all([appliedMigrations(sql, schema), knownMigrations(schema)]);
  const newer = applied.find((name) => !known.includes(name));
  if (newer) throw new Error(`${SCHEMAS[schema].title} was migrated by a newer Waybill (${newer}). Upgrade this one.`);
  return wanted.filter((name) => !applied.includes(name));
}
