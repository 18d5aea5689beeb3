/**
 * A patch holds the database's columns that a row sets, and no others. What is undefined is left as it is,
 * or takes its default in a new row.
 */
import type { SheetLine } from './line.ts';
import { type StockPatch, stockIn } from './stock-cells.ts';

export type SupplyPatch = StockPatch & {
  cost: number | undefined;
  lead_days: number | undefined;
};

/** What a supplier may say of an offer. A blank cell changes nothing. */
export function supplyIn(line: SheetLine, stock = stockIn(line)): SupplyPatch {
  return {
    cost: line.money('cost') ?? undefined,
    ...stock,
    lead_days: line.whole('leadDays', 0, 365, /(?<=\d)\s*(working |business )?d(ays?)?$/i) ?? undefined,
  };
}
