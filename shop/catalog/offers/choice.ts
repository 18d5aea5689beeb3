import type { Sql } from '../../foundation/database/connection.ts';
import { type Schedule, selectSchedule } from '../suppliers/schedule.ts';

export interface LiveOffer {
  id: number;
  variantId: number;
  supplierId: number;
  code: string | null;
  cost: number;
  leadDays: number;
  preference: number;
  /** What this buyer can have, counting what is reserved for them already. Null when it is not counted. */
  stock: number | null;
  /** Whether it is reserved for this buyer, who has accepted a review with it. */
  isReserved: boolean;
  /** Where its supplier ships. Null is everywhere. */
  countries: string[] | null;
  /** Its supplier's. */
  schedule: Schedule | null;
}

export interface WantedItem {
  variantId: number;
  quantity: number;
}

/** The live offers on these variants, as the owner of a basket sees them. */
export async function offersOn(
  sql: Sql,
  items: readonly WantedItem[],
  basketId: number | null = null,
): Promise<LiveOffer[]> {
  return sql<LiveOffer[]>`
    select o.id, o.variant_id, o.supplier_id, o.code, o.cost, o.lead_days, o.preference,
      case when o.on_hand is not null then greatest(o.on_hand - o.reserved + coalesce(r.quantity, 0), 0) end as stock,
      r.quantity is not null as is_reserved, s.countries, ${selectSchedule(sql)} as schedule
    from live_offers o join suppliers s on s.id = o.supplier_id
    left join reservations r on r.offer_id = o.id
      and r.card_session_id = (select id from card_sessions where basket_id = ${basketId} and status = 'open')
    where o.variant_id = any(${items.map((item) => item.variantId)})`;
}

export function shipsTo({ countries }: Pick<LiveOffer, 'countries'>, country: string): boolean {
  return countries?.includes(country) ?? true;
}

/** The most that one supplier could send of a variant; null for no limit. */
export function mostAvailable(offers: readonly LiveOffer[], variantId: number): number | null {
  const stocks = offers.filter((offer) => offer.variantId === variantId).map((offer) => offer.stock);
  return stocks.includes(null) ? null : Math.max(0, ...stocks.map(Number));
}

/**
 * Gives each item its best offer, or none if nobody can supply it. Of the offers that can, the best is the one that
 * the merchant prefers, then one from a supplier already in the order, then the cheapest.
 * Items with the least choice go first, so that the others can join their suppliers.
 */
export function chooseOffers<Wanted extends WantedItem>(
  items: readonly Wanted[],
  offers: readonly LiveOffer[],
  suppliersInOrder: readonly number[] = [],
): (Wanted & { offer: LiveOffer | undefined })[] {
  const suppliers = new Set(suppliersInOrder);
  const inOrder = (offer: LiveOffer): number => Number(suppliers.has(offer.supplierId));
  const choices = items.map((item) => ({ item, best: preferredOffers(item, offers) }));
  for (const { best } of choices.toSorted((a, b) => a.best.length - b.best.length)) {
    best.sort((a, b) => inOrder(b) - inOrder(a) || a.cost - b.cost || a.id - b.id);
    if (best[0]) suppliers.add(best[0].supplierId);
  }
  return choices.map(({ item, best }) => ({ ...item, offer: best[0] }));
}

function preferredOffers({ variantId, quantity }: WantedItem, offers: readonly LiveOffer[]): LiveOffer[] {
  const able = offers.filter((offer) => offer.variantId === variantId && (offer.stock ?? quantity) >= quantity);
  const reserved = able.filter((offer) => offer.isReserved);
  if (reserved.length > 0) return reserved;
  const preference = Math.max(...able.map((offer) => offer.preference));
  return able.filter((offer) => offer.preference === preference);
}
