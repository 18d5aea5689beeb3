/** Locking, updating, archiving and reordering, for any of the catalog's tables. */
import postgres from 'postgres';
import type { Fragment, Sql, Transaction } from '../foundation/database/connection.ts';
import { found, invalid } from '../foundation/refusal.ts';

const NAMES = {
  departments: 'The department',
  manufacturers: 'The manufacturer',
  product_types: 'The product type',
  attributes: 'The attribute',
  products: 'The product',
  variants: 'The variant',
  offers: 'The offer',
  images: 'The picture',
};
const UNIQUE_VIOLATION = '23505';

export type CatalogTable = keyof typeof NAMES;
type Columns = Record<string, string | number | null | undefined>;

/** Blocks other editors until the transaction ends. Baskets and orders may still refer to the row meanwhile. */
export async function lockRow(tx: Transaction, table: CatalogTable, id: number): Promise<void> {
  const [row] = await tx`select 1 from ${tx(table)} where id = ${id} for no key update`;
  found(row, NAMES[table]);
}

/** Whatever rewrites much of the catalog takes turns: an import, and a change of prices by the markup rules. */
export async function lockCatalog(tx: Transaction): Promise<void> {
  await tx`select pg_advisory_xact_lock(hashtext('waybill catalog import'))`;
}

/** Sets the columns that are not undefined. */
export async function updateRow(sql: Sql, table: CatalogTable, id: number, columns: Columns): Promise<void> {
  const given = Object.entries(columns).filter(([, value]) => value !== undefined);
  if (given.length > 0) await sql`update ${sql(table)} set ${sql(Object.fromEntries(given))} where id = ${id}`;
}

export async function setArchived(sql: Sql, table: CatalogTable, id: number, archived: boolean): Promise<void> {
  const [row] = await sql`
    update ${sql(table)} set archived_at = case when ${archived} then coalesce(archived_at, now()) end
    where id = ${id} returning 1`;
  found(row, NAMES[table]);
}

/** Turns a unique violation into a refusal that names the field. */
export async function refuseDuplicate<Result>(write: Promise<Result>, field: string, message: string): Promise<Result> {
  try {
    return await write;
  } catch (error) {
    if (error instanceof postgres.PostgresError && error.code === UNIQUE_VIOLATION) throw invalid(field, message);
    throw error;
  }
}

export interface Siblings {
  table: CatalogTable | 'suggestions';
  /** The column that identifies each, if not `id`. */
  key?: string;
  where: Fragment;
}

/** Puts one row at a place among its siblings, counted from 1. The caller holds the lock of what they belong to. */
export async function moveTo(tx: Transaction, siblings: Siblings, id: number, place: number): Promise<void> {
  const { table, key = 'id', where } = siblings;
  const rows = await tx<
    { id: number }[]
  >`select ${tx(key)} as id from ${tx(table)} where ${where} order by position, 1`;
  const ids = rows.map((row) => row.id).filter((other) => other !== id);
  if (ids.length === rows.length) return;
  ids.splice(Math.max(place - 1, 0), 0, id);
  await tx`update ${tx(table)} set position = array_position(${ids}::bigint[], ${tx(key)}) - 1 where ${where}`;
}
