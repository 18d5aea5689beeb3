/** A product's variants as rows, each with one supplier's offer, to be changed all at once. */
import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { invalid, Refusal } from '../../foundation/refusal.ts';
import { addOffer } from '../offers/offers.ts';
import { setVariantPicture } from '../pictures/changes.ts';
import { lockRow, updateRow } from '../rows.ts';
import { changeVariant } from './variant-changes.ts';

export const gridCells = z.object({
  price: z.int(),
  sku: z.string().nullable(),
  barcode: z.string().nullable(),
  weight: z.int().nullable(),
  pictureId: z.int().nullable(),
  /** Null when the supplier has no offer on the variant. */
  cost: z.int().nullable(),
  onHand: z.int().nullable(),
});

export type GridCells = z.infer<typeof gridCells>;

export interface GridRow extends GridCells {
  id: number;
  name: string;
  priceNow: number;
  offerId: number | null;
  reserved: number | null;
}

export interface Grid {
  productId: number;
  supplierId: number | null;
}

export function readGrid(sql: Sql, { productId, supplierId }: Grid): Promise<GridRow[]> {
  return sql<GridRow[]>`
    select v.id, v.name, v.price, price_now(v), v.sku, v.barcode, v.weight, v.picture_id,
      o.id as offer_id, o.cost, o.on_hand, o.reserved
    from variants v left join live_offers o on o.variant_id = v.id and o.supplier_id = ${supplierId}
    where v.product_id = ${productId} and v.archived_at is null order by v.position, v.id`;
}

/** The supplier who offers most of a product's variants. */
export async function mainSupplierOf(sql: Sql, productId: number): Promise<number | undefined> {
  const [main] = await sql<{ supplierId: number }[]>`
    select o.supplier_id from variants v join live_offers o on o.variant_id = v.id
    where v.product_id = ${productId} and v.archived_at is null group by 1 order by count(*) desc, 1 limit 1`;
  return main?.supplierId;
}

/** Offers are locked last and by id, as checkout locks them. */
export async function lockGrid(tx: Transaction, grid: Grid, variantIds: number[]): Promise<GridRow[]> {
  await lockRow(tx, 'products', grid.productId);
  const shown = tx`product_id = ${grid.productId} and id = any(${variantIds}::bigint[])`;
  await tx`select from variants where ${shown} order by id for no key update`;
  await tx`
    select from offers where supplier_id = ${grid.supplierId} and variant_id in (select id from variants where ${shown})
    order by id for no key update`;
  return readGrid(tx, grid);
}

/** Takes rows from `lockGrid`. Refuses with the problems of every row, each under `ID.CELL`. */
export async function changeGrid(
  tx: Transaction,
  grid: Grid,
  changes: { row: GridRow; cells: Partial<GridCells> }[],
): Promise<void> {
  const problems = [];
  for (const { row, cells } of changes) {
    try {
      await changeRow(tx, grid, row, cells);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const { field = '', message = error.message } = error.problems[0] ?? {};
      problems.push({ field: `${row.id}.${field === 'supplierId' ? 'cost' : field}`, message });
    }
  }
  if (problems.length > 0) throw new Refusal('invalid', problems.map(({ message }) => message).join('; '), problems);
}

async function changeRow(tx: Transaction, grid: Grid, row: GridRow, cells: Partial<GridCells>): Promise<void> {
  const { pictureId, cost, onHand, ...own } = cells;
  if (Object.keys(own).length > 0) await changeVariant(tx, row.id, own, 'UTC');
  if (pictureId !== undefined) await setVariantPicture(tx, grid.productId, [row.id], pictureId);
  if (cost === undefined && onHand === undefined) return;
  if (row.offerId && cost !== null) return updateRow(tx, 'offers', row.offerId, { cost, onHand });
  if (cost === null || cost === undefined || !grid.supplierId) throw invalid('cost', 'Enter the cost');
  await addOffer(tx, row.id, { supplierId: grid.supplierId, cost, stock: onHand });
}
