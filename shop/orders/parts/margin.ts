import { sum } from '../../foundation/money/share.ts';
import { costOf, postageOf } from './for-supplier.ts';
import type { Part } from './part.ts';

/** `income` is goods and shipping, after discounts and without tax. `margin` is what the supplier leaves of it. */
export interface MarginAsSold {
  income: number;
  cost: number;
  postage: number;
  margin: number;
}

/** What parts earn if they ship as they stand. Fees, commission and refunds come later, and only the ledger has them. */
export function marginAsSold(parts: readonly Part[]): MarginAsSold {
  const income = sum(parts.map(({ total, tax }) => total - tax));
  const [cost, postage] = [sum(parts.map(costOf)), sum(parts.map(postageOf))];
  return { income, cost, postage, margin: income - cost - postage };
}
