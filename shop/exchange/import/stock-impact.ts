/** What a planned stock file would do as a whole, for a sender who sees no preview. */
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { isFilled, type Row } from '../../foundation/sheets/sheet.ts';
import { isSeveralfold } from './amount-warnings.ts';
import type { Table } from './table.ts';

export interface StockImpact {
  /** How many of the supplier's offers the file lists. */
  listed: number;
  /** Of all the supplier's offers: those that have stock now, and those of them that would have none. */
  inStock: number;
  zeroed: number;
  /** Costs that would fall to nothing, or change severalfold. */
  wildCosts: number;
  lastRowIsShort(): Promise<boolean>;
}

/** Adds a stock of 0 to the plan for each offer that the file does not list, and answers how many that changes. */
export async function planUnlistedAsSoldOut(tx: Transaction, supplierId: number): Promise<number> {
  const { count } = await tx`
    insert into planned_offers (id, variant_id, supplier_id, patch, old_cost, cost, is_new, is_changed)
    select id, variant_id, supplier_id, '{"on_hand": 0}', cost, cost, false, true from offers o
    where supplier_id = ${supplierId} and archived_at is null and on_hand is distinct from 0
      and exists (select from variants v join products p on p.id = v.product_id
        where v.id = o.variant_id and v.archived_at is null and p.status <> 'archived')
      and not exists (select from planned_offers where id = o.id)`;
  return count;
}

export async function impactOf(tx: Transaction, supplierId: number, table: Table): Promise<StockImpact> {
  const counts = await tx<Omit<StockImpact, 'lastRowIsShort'>[]>`
    select count(planned.row) as listed, count(*) filter (where o.on_hand is distinct from 0) as in_stock,
      count(*) filter (where o.on_hand is distinct from 0 and planned.patch -> 'on_hand' = '0') as zeroed,
      count(*) filter (where ${isSeveralfold(tx, tx`o.cost`, tx`planned.cost`)} or (planned.cost = 0 and o.cost > 0)) as wild_costs
    from offers o join variants v on v.id = o.variant_id join products p on p.id = v.product_id
      left join planned_offers planned on planned.id = o.id
    where o.supplier_id = ${supplierId} and o.archived_at is null and v.archived_at is null and p.status <> 'archived'`;
  return { ...only(counts), lastRowIsShort: () => lastRowIsShort(table) };
}

/** It stops before a column that is used, or at a separator, where the row above it went on. */
async function lastRowIsShort({ sheet, row: headingRow, columns }: Table): Promise<boolean> {
  let [above, last]: (Row | undefined)[] = [];
  for await (const row of sheet.rows()) if (row.number > headingRow) [above, last] = [last, row];
  if (!above || !last) return false;
  const reach = ({ cells }: Row): number => cells.findLastIndex(isFilled);
  return (
    last.cells.length < above.cells.length ||
    columns.some(({ index, use }) => use !== 'ignore' && index > reach(last) && index <= reach(above))
  );
}
