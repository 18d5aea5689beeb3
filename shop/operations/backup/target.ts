/** The database that a backup is restored into. Everything here happens in the restore's one transaction. */

import type { Transaction } from '../../foundation/database/connection.ts';
import { appliedMigrations, knownMigrations, lockMigrations } from '../../foundation/database/migrate.ts';
import { conflict, invalid } from '../../foundation/refusal.ts';
import type { Manifest } from './manifest.ts';
import { tablesOf } from './schema.ts';

/** Nobody can change a shop without leaving a row in one of these. */
const SIGNS_OF_A_SHOP = ['orders', 'products', 'suppliers', 'users', 'api_tokens'];

export async function requireKnown(migrations: Manifest['migrations']): Promise<void> {
  for (const schema of ['shop', 'sandbox'] as const) {
    const known = await knownMigrations(schema);
    const newer = migrations[schema].find((name) => !known.includes(name));
    if (newer) throw invalid('file', `The backup was made by a newer Waybill (${newer}). Upgrade this one.`);
  }
}

/** Drops an untouched shop's schema, which may be further on than the backup's. Returns what it dropped. */
export async function clearDatabase(tx: Transaction): Promise<string[]> {
  await lockMigrations(tx, 'shop');
  const tables = await tablesOf(tx);
  for (const name of SIGNS_OF_A_SHOP) {
    if (!tables.some((table) => table.schema === 'shop' && table.name === name)) continue;
    await tx`lock table ${tx(name)}`;
    const [row] = await tx`select 1 from ${tx(name)} limit 1`;
    if (row) throw conflict(`The database already holds a shop (it has ${name}). Restore into an empty one.`);
  }
  if ((await appliedMigrations(tx, 'sandbox')).length > 0) await tx`drop schema sandbox cascade`;
  const objects = await objectsOf(tx);
  if ((await appliedMigrations(tx, 'shop')).length === 0) return [];
  for (const object of objects) await tx.unsafe(`drop ${object.type} if exists ${object.identity} cascade`);
  return objects.map(({ identity }) => identity);
}

/** Refuses if a dropped object was not recreated by the migrations, since it was then not Waybill's. */
export async function requireRemade(tx: Transaction, dropped: string[]): Promise<void> {
  const remade = new Set((await objectsOf(tx)).map(({ identity }) => identity));
  const lost = dropped.find((identity) => !remade.has(identity));
  if (lost) throw conflict(`The database holds ${lost}, which is not Waybill's. Restore into an empty one.`);
}

/** Tables come first, and take their sequences with them. Extensions stay. */
async function objectsOf(tx: Transaction): Promise<{ type: string; identity: string }[]> {
  return tx<{ type: string; identity: string }[]>`
    select o.type, o.identity
    from pg_depend d join pg_namespace n on n.oid = d.refobjid, pg_identify_object(d.classid, d.objid, 0) o
    where d.refclassid = 'pg_namespace'::regclass and nspname = current_schema() and d.deptype = 'n'
      and o.type <> 'extension'
      and not exists (select from pg_depend where classid = d.classid and objid = d.objid and deptype = 'e')
    order by o.type <> 'table'`;
}
