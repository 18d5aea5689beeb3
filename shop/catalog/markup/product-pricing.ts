import type { Sql } from '../../foundation/database/connection.ts';
import type { Settings } from '../../foundation/settings/settings.ts';
import { planPrices } from './plan.ts';
import { listRules } from './rules.ts';
import { type PlanSummary, summarise } from './summary.ts';

/** Where a product's prices differ from what the rules make, whether or not it follows them. Null in a shop with no rules. */
export async function differencesFromRules(
  sql: Sql,
  shop: Settings,
  variants: { id: number }[],
): Promise<PlanSummary | null> {
  const rules = await listRules(sql);
  if (rules.length === 0) return null;
  const variantIds = variants.map(({ id }) => id).sort((a, b) => a - b);
  return summarise(planPrices(sql, shop, rules, { variantIds, evenIfKept: true }));
}
