/** Offers whose cost has risen above what the shop gets for the goods. */
import { type AttentionSource, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import type { Fragment, Sql } from '../../foundation/database/connection.ts';
import type { Format } from '../../foundation/language/format.ts';
import { fractionOf } from '../../foundation/money/share.ts';

export interface LossMakingOffer {
  offerId: number;
  productId: number;
  name: string;
  supplierName: string;
  oldCost: number;
  cost: number;
  price: number;
  /** The rate of the tax that the price includes, in millionths. */
  includedTax: number;
}

export function withoutTax(price: number, includedTax: number): number {
  return fractionOf(price, 1_000_000, 1_000_000 + includedTax);
}

export function describeLoss(offer: LossMakingOffer, { money }: Format): string {
  const { supplierName, name, oldCost, cost, price, includedTax } = offer;
  const net = includedTax > 0 ? `, or ${money(withoutTax(price, includedTax))} without tax` : '';
  return `${name} from ${supplierName} has risen in cost from ${money(oldCost)} to ${money(cost)}, and sells for ${money(price)}${net}.`;
}

/** The offers that can be bought, as `o`, with the columns that describe them. */
export function offersOnSale(sql: Sql): Fragment {
  return sql`(
    select o.id as offer_id, v.product_id, concat_ws(', ', p.name, nullif(v.name, '')) as name, s.name as supplier_name,
      o.cost, price_now(v) as price, p.tax_class
    from offers o join suppliers s on s.id = o.supplier_id join variants v on v.id = o.variant_id
      join products p on p.id = v.product_id
    where o.archived_at is null and s.archived_at is null and v.archived_at is null and p.status = 'published') o`;
}

/** For the row `t` of `loss_making_offers`. Putting the price or the cost right, or archiving the offer, ends it. */
export function stillMakesLoss(sql: Sql): Fragment {
  return sql`exists (select from ${offersOnSale(sql)} where o.offer_id = t.offer_id and ${costsMore(sql)})`;
}

function costsMore(sql: Sql): Fragment {
  return sql`o.cost > round(o.price * 1000000.0 / (1000000 + t.included_tax))`;
}

/** `limit 1` makes the planner start from the few offers that are listed, and not from the catalog. */
export const lossMakingOffers: AttentionSource = async (sql, format) => {
  const offers = await sql<(LossMakingOffer & { since: Date })[]>`
    select o.*, t.old_cost, t.included_tax, t.since
    from loss_making_offers t, lateral (select * from ${offersOnSale(sql)} where o.offer_id = t.offer_id limit 1) o
    where ${costsMore(sql)} order by t.since, t.offer_id limit ${FETCH_LIMIT}`;
  return offers.map((offer) => ({
    partId: null,
    orderNumber: null,
    since: offer.since,
    reason: describeLoss(offer, format),
    actions: [
      { label: 'Change the price or the offer', href: `/office/products/${offer.productId}`, method: 'get' },
      { label: 'Leave it as it is', href: `/office/attention/offers/${offer.offerId}/dismissal`, method: 'post' },
    ],
  }));
};

/** It is listed again if its cost rises again. */
export async function dismissLoss(sql: Sql, offerId: number): Promise<void> {
  await sql`delete from loss_making_offers where offer_id = ${offerId}`;
}
