/** Works out which prices the rules would change. It reads a few thousand variants at a time, however large the catalog. */
import type { Sql } from '../../foundation/database/connection.ts';
import { MAX_AMOUNT } from '../../foundation/fields.ts';
import { decimalsOf } from '../../foundation/language/format.ts';
import type { Settings } from '../../foundation/settings/settings.ts';
import { includedTaxFor } from '../pricing/taxes.ts';
import { priceUnderRule } from './price.ts';
import { type MarkupRule, ruleFinder, type Scope } from './rules.ts';

const BATCH = 2000;

export const OBSTACLES = {
  no_cost: 'Its cost is 0, which is probably a mistake.',
  promotion: 'The new price would be no more than its promotional price.',
  too_high: 'The new price would be above the highest that is allowed.',
};

export interface PlannedPrice {
  variantId: number;
  productId: number;
  name: string;
  sku: string | null;
  supplierName: string;
  /** With postage, if the rule counts it. */
  cost: number;
  countsPostage: boolean;
  oldPrice: number;
  newPrice: number;
  /** Why the old price stays all the same. */
  obstacle: keyof typeof OBSTACLES | null;
}

export interface Selection {
  /** In order. */
  variantIds?: readonly number[];
  /** Only the goods that this scope's rule prices, or would if it had one. */
  scope?: Scope;
  /** For showing a product that keeps its prices what they would be. */
  evenIfKept?: boolean;
}

interface CostedVariant extends Omit<PlannedPrice, 'countsPostage' | 'newPrice' | 'obstacle'>, Scope {
  /** Of a promotion that is running or still to come. */
  promoPrice: number | null;
  postage: number;
  taxClass: string;
}

export type Plan = AsyncIterable<PlannedPrice[]>;

/** The prices that differ from what `rules` make of their costs, by the variant's id. */
export async function* planPrices(sql: Sql, shop: Settings, rules: readonly MarkupRule[], selection: Selection): Plan {
  if (rules.length === 0) return;
  const [includedTax, departments] = await Promise.all([
    includedTaxFor(sql, shop),
    sql<{ id: number; parentId: number | null }[]>`select id, parent_id from departments`,
  ]);
  const parents = new Map(departments.map(({ id, parentId }) => [id, parentId]));
  const ruleFor = ruleFinder(rules, parents);
  const isSelected = selection.scope ? coveredBy(selection.scope, rules, parents) : () => true;
  const decimals = decimalsOf(shop.currency);

  for await (const variants of costedVariants(sql, selection)) {
    yield variants.flatMap((variant) => {
      const rule = ruleFor(variant);
      if (!rule || !isSelected(variant)) return [];
      const { variantId, productId, name, sku, supplierName, oldPrice, taxClass } = variant;
      const cost = variant.cost + (rule.countsPostage ? variant.postage : 0);
      const newPrice = priceUnderRule(rule, cost, (price) => includedTax(price, taxClass), decimals);
      if (newPrice === oldPrice || (rule.onlyRaises && newPrice < oldPrice)) return [];
      return {
        variantId,
        productId,
        name,
        sku,
        supplierName,
        cost,
        countsPostage: cost > variant.cost,
        oldPrice,
        newPrice,
        obstacle: obstacleTo(variant, newPrice),
      };
    });
  }
}

function obstacleTo({ cost, promoPrice, oldPrice }: CostedVariant, newPrice: number): PlannedPrice['obstacle'] {
  if (cost === 0) return 'no_cost';
  if (newPrice > MAX_AMOUNT) return 'too_high';
  return promoPrice !== null && newPrice <= promoPrice && newPrice < oldPrice ? 'promotion' : null;
}

/** Whether goods are in the scope, and no more exact rule has them. */
function coveredBy(
  scope: Scope,
  rules: readonly Scope[],
  parents: Map<number, number | null>,
): (goods: Scope) => boolean {
  const nearest = ruleFinder([...rules, scope], parents);
  return (goods) => nearest(goods) === scope;
}

/**
 * A variant's cost is that of the offer that checkout would choose for one unit if every supplier had stock. Stock is
 * left out so that a price does not swing as suppliers sell out and restock.
 */
async function* costedVariants(sql: Sql, { variantIds, scope, evenIfKept }: Selection): AsyncIterable<CostedVariant[]> {
  for (let [batch, after] = [0, 0]; ; batch++) {
    const ids = variantIds?.slice(batch * BATCH, (batch + 1) * BATCH) ?? (await idsAfter(sql, after, scope));
    if (ids.length === 0) return;
    after = ids.at(-1) ?? after;
    yield await sql<CostedVariant[]>`
      select v.id as variant_id, v.product_id, concat_ws(', ', p.name, nullif(v.name, '')) as name, v.sku,
        v.price as old_price, case when coalesce(v.promo_until > now(), true) then v.promo_price end as promo_price,
        p.tax_class, p.department_id, best.*
      from variants v, lateral (select * from products where id = v.product_id limit 1) p, lateral (
        select o.supplier_id, s.name as supplier_name, o.cost, one.postage
        from offers o, lateral (select * from suppliers where id = o.supplier_id limit 1) s,
          lateral (select (s.postage ->> 'perPart')::bigint + (s.postage ->> 'perItem')::bigint as postage) one
        where o.variant_id = v.id and o.archived_at is null and s.archived_at is null
        order by o.preference desc, o.cost + one.postage, o.id limit 1) best
      where v.id = any(${ids}::bigint[]) and v.archived_at is null and p.status <> 'archived'
        ${evenIfKept ? sql`` : sql`and not p.keeps_prices`}
      order by v.id`;
  }
}

async function idsAfter(sql: Sql, after: number, scope: Scope | undefined): Promise<number[]> {
  const rows = await sql<{ id: number }[]>`
    select id from variants v where id > ${after}
      ${scope?.supplierId ? sql`and exists (select from offers where variant_id = v.id and supplier_id = ${scope.supplierId})` : sql``}
    order by id limit ${BATCH}`;
  return rows.map(({ id }) => id);
}
