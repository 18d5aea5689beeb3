/** Changing the regular prices of many products by one rule. The merchant agrees to a plan, and only that is applied. */
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { MAX_AMOUNT } from '../../foundation/fields.ts';
import { fractionOf } from '../../foundation/money/share.ts';
import { conflict, invalid } from '../../foundation/refusal.ts';
import { hashOf } from '../../foundation/secrets.ts';
import { lockProducts } from './selection.ts';

const MAX_REPRICED = 25_000;
const WHOLE = 10_000;

/** A change of price is negative for a cut. `WHOLE` basis points are 100%. */
export type PriceRule = { basisPoints: number } | { add: number } | { setTo: number };

interface PricedVariant {
  id: number;
  name: string;
  price: number;
  /** Of a promotion that is running or still to come. */
  promoPrice: number | null;
  /** Of its dearest offer. */
  cost: number | null;
}

export interface PricePlan {
  variants: (PricedVariant & { newPrice: number })[];
  /** Digests of all the prices, before and after. */
  before: string;
  after: string;
}

export async function planPrices(sql: Sql, productIds: number[], rule: PriceRule): Promise<PricePlan> {
  return planFor(await pricedVariants(sql, productIds), rule);
}

/** A repeat finds the prices as the plan leaves them, and so does not raise them twice. */
export async function reprice(
  tx: Transaction,
  productIds: number[],
  rule: PriceRule,
  agreed: Pick<PricePlan, 'before' | 'after'>,
): Promise<void> {
  await lockProducts(tx, productIds);
  await tx`select from variants where product_id = any(${productIds}::bigint[]) order by id for no key update`;
  const stored = await pricedVariants(tx, productIds);
  if (digestOf(stored, ({ price }) => price) === agreed.after) return;
  const { variants, before, after } = planFor(stored, rule);
  if (before !== agreed.before || after !== agreed.after)
    throw conflict('Some of these prices have changed meanwhile, so nothing was saved. Preview them again.');
  await tx`
    update variants v set price = planned.price
    from unnest(${variants.map(({ id }) => id)}::bigint[], ${variants.map(({ newPrice }) => newPrice)}::bigint[])
      as planned (id, price)
    where v.id = planned.id and v.price <> planned.price`;
}

export function priceAfter(price: number, rule: PriceRule): number {
  if ('setTo' in rule) return rule.setTo;
  return 'add' in rule ? price + rule.add : fractionOf(price, WHOLE + rule.basisPoints, WHOLE);
}

function planFor(stored: PricedVariant[], rule: PriceRule): PricePlan {
  const variants = stored.map((variant) => ({ ...variant, newPrice: priceAfter(variant.price, rule) }));
  for (const { name, price, promoPrice, newPrice } of variants) {
    if (newPrice === price) continue;
    if (newPrice <= 0) throw invalid('by', `${name} would cost nothing`);
    if (newPrice > MAX_AMOUNT) throw invalid('by', `${name} would cost more than the highest price that is allowed`);
    if (promoPrice !== null && newPrice <= promoPrice)
      throw invalid('by', `${name} would cost no more than its promotional price. End its promotion first`);
  }
  const before = digestOf(variants, ({ price }) => price);
  return { variants, before, after: digestOf(variants, ({ newPrice }) => newPrice) };
}

async function pricedVariants(sql: Sql, productIds: number[]): Promise<PricedVariant[]> {
  const variants = await sql<PricedVariant[]>`
    select v.id, concat_ws(', ', p.name, nullif(v.name, '')) as name, v.price,
      case when coalesce(v.promo_until > now(), true) then v.promo_price end as promo_price,
      (select max(cost) from live_offers where variant_id = v.id) as cost
    from products p join variants v on v.product_id = p.id and v.archived_at is null
    where p.id = any(${productIds}::bigint[]) order by p.id desc, v.position, v.id limit ${MAX_REPRICED + 1}`;
  if (variants.length > MAX_REPRICED)
    throw invalid('', `Change the prices of at most ${MAX_REPRICED} variants at once`);
  return variants;
}

function digestOf<Variant extends PricedVariant>(variants: Variant[], priceOf: (variant: Variant) => number): string {
  const prices = variants.toSorted((a, b) => a.id - b.id).map((variant) => `${variant.id} ${priceOf(variant)}`);
  return hashOf(prices.join()).toString('base64url');
}
