/**
 * A patch holds the database's columns that a row sets, and no others. What is undefined is left as it is,
 * or takes its default in a new row.
 */
import { keyOf } from './headings.ts';
import { type SheetLine, YES_OR_NO } from './line.ts';

const MAX_STOCK = 1_000_000_000;
export const NOT_COUNTED = 'not counted';
/** WooCommerce writes "parent" for a variation that shares its product's stock. */
const UNCOUNTED = ['notcounted', 'unlimited', 'parent'];
const BACKORDERS = new Map([...YES_OR_NO, ['continue', true], ['deny', false], ['notify', true]]);
const IN_STOCK = new Map([...YES_OR_NO, ['instock', true], ['backorder', true], ['outofstock', false]]);

export type SupplyPatch = {
  cost: number | undefined;
  on_hand: number | null | undefined;
  lead_days: number | undefined;
};

/** What a supplier may say of an offer. A blank cell changes nothing. */
export function supplyIn(line: SheetLine): SupplyPatch {
  return {
    cost: line.money('cost') ?? undefined,
    on_hand: stockIn(line),
    lead_days: line.whole('leadDays', 0, 365, /(?<=\d)\s*(working |business )?d(ays?)?$/i) ?? undefined,
  };
}

function stockIn(line: SheetLine): number | null | undefined {
  const isUntracked = line.table.byUse.has('tracker') && !line.peek('tracker');
  if (isUntracked || line.word('backorders', BACKORDERS, 'yes or no')) return null;
  const isUncounted = UNCOUNTED.includes(keyOf(line.peek('stock')));
  // Under "In stock" a plain sheet may have a count, where WooCommerce has 1 or 0 beside its own column of counts.
  const field = line.table.byUse.has('stock') || !/\d/.test(line.peek('inStock')) ? 'stock' : 'inStock';
  const count = isUncounted ? null : line.whole(field, -MAX_STOCK, MAX_STOCK, /(?<=\d)\s*(pcs|pieces|units?)\.?$/i);
  if (typeof count === 'number') {
    if (count < 0) line.warn(field, `A stock of ${count} is taken as 0.`, 'negative stock');
    return Math.max(count, 0);
  }
  const inStock = field === 'stock' ? line.word('inStock', IN_STOCK, 'yes or no') : undefined;
  if (inStock === false) return 0;
  return inStock || isUncounted ? null : undefined;
}
