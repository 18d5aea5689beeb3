/** A store's catalog is read a page at a time in the background, and what is new in it becomes an upload to the ordinary import. */
import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { User } from '../../foundation/access/users.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { readShop } from '../../foundation/settings/settings.ts';
import { writeCsv } from '../../foundation/sheets/csv-writer.ts';
import { askForRun } from '../connections/schedules.ts';
import { columnsFor, type Row } from '../import/export.ts';
import type { Field } from '../import/headings.ts';
import { keepUpload } from '../import/uploads.ts';
import { type CatalogRow, newGoodsAmong, PRODUCT_FIELDS } from './new-goods.ts';
import type { ConnectedStore } from './stores.ts';

export interface CatalogRead {
  userId: number;
  cursor: string | null;
  error: string | null;
  importId: number | null;
  hasNothingNew: boolean;
  /** How many products have been read so far. */
  products: number;
}

const FIELDS: Field[] = [
  'handle',
  ...PRODUCT_FIELDS,
  ...(['options', 'sku', 'price', 'currency', 'cost', 'stock', 'barcode', 'weight', 'variantImage'] as const),
];

/** Asking again while it is being read only hurries it. */
export async function askForCatalog(tx: Transaction, store: ConnectedStore, user: User): Promise<void> {
  await tx`delete from store_catalog_reads where store_id = ${store.id} and (import_id is not null or has_nothing_new)`;
  await tx`
    insert into store_catalog_reads (store_id, user_id) values (${store.id}, ${user.id})
    on conflict (store_id) do update set user_id = excluded.user_id, due_at = now(), error = null`;
  await askForRun(tx, store.connectionId);
}

export async function cancelCatalogRead(sql: Sql, storeId: number): Promise<void> {
  await sql`delete from store_catalog_reads where store_id = ${storeId}`;
}

export async function findCatalogRead(sql: Sql, storeId: number): Promise<CatalogRead | undefined> {
  const [read] = await sql<CatalogRead[]>`
    select user_id, cursor, error, import_id, has_nothing_new,
      (select coalesce(sum(products), 0) from store_catalog_pages where store_id = r.store_id) as products
    from store_catalog_reads r where store_id = ${storeId}`;
  return read;
}

/** Keeps the page that was read at `cursor`, unless another worker has. After the last, makes the upload. */
export async function recordCatalogPage(
  tx: Transaction,
  store: ConnectedStore,
  cursor: string | null,
  { rows, next }: { rows: CatalogRow[]; next: string | null },
): Promise<void> {
  const [read] = await tx<{ userId: number }[]>`
    update store_catalog_reads set cursor = ${next}, error = null
    where store_id = ${store.id} and cursor is not distinct from ${cursor} and import_id is null and not has_nothing_new
    returning user_id`;
  if (!read) return;
  const fresh = await newGoodsAmong(tx, store.id, rows);
  await tx`
    insert into store_catalog_pages (store_id, products, rows)
    values (${store.id}, ${new Set(rows.map(({ handle }) => handle)).size}, ${JSON.stringify(fresh)})`;
  if (next !== null) return;
  const [someNew] = await tx`select from store_catalog_pages where store_id = ${store.id} and rows <> '[]' limit 1`;
  if (!someNew) {
    await tx`update store_catalog_reads set has_nothing_new = true where store_id = ${store.id}`;
    return;
  }

  const folder = await mkdtemp(join(tmpdir(), 'waybill-store-'));
  try {
    const file = { name: `The catalog of ${store.name}`, path: join(folder, 'catalog.csv') };
    await pipeline(
      writeCsv(columnsFor(FIELDS, await readShop(tx)), rowsOf(tx, store.id)),
      createWriteStream(file.path),
    );
    // The locale says how the numbers are written. The rest are as the preview's form sends them back, since an import
    // that is confirmed with other options is only checked again.
    const options = { locale: 'en-GB', images: false, map: [] };
    const importId = await keepUpload(tx, { id: read.userId, supplierId: null }, file, options);
    await tx`update store_catalog_reads set import_id = ${importId} where store_id = ${store.id}`;
    await tx`delete from store_catalog_pages where store_id = ${store.id}`;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** A product that moved while the pages were being read can be on two of them. */
async function* rowsOf(tx: Transaction, storeId: number): AsyncGenerator<Row> {
  const seen = new Set<string>();
  const keyOf = ({ handle, sku }: CatalogRow): string => JSON.stringify([handle, sku]);
  const pages = tx<{ rows: string }[]>`select rows from store_catalog_pages where store_id = ${storeId} order by id`;
  for await (const [page] of pages.cursor()) {
    const rows: CatalogRow[] = JSON.parse(page?.rows ?? '[]');
    yield* rows.filter((row) => !seen.has(keyOf(row))).map((row, id) => ({ ...row, id }));
    for (const row of rows) seen.add(keyOf(row));
  }
}
