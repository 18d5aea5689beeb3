/**
 * Checkout has two halves, with the gateway's card page between them.
 * The first reserves the stock and the coupon of the review that the customer accepted.
 * The second places the order, if a fresh review still says the same.
 */

import { type Claim, lockOffers, releaseStock, reserveStock } from '../../catalog/offers/stock.ts';
import { countUse, lockCoupons } from '../../catalog/pricing/coupons.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { storeMail } from '../../foundation/mail/mail.ts';
import { conflict, Refusal } from '../../foundation/refusal.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { placeOrder } from '../../orders/orders/place.ts';
import { type CardVisit, endVisit, latestVisit, openVisit, readVisit } from '../../orders/payments/card-visits.ts';
import { type GatewayCard, saveCard } from '../../orders/payments/cards.ts';
import { type Basket, emptyBasket, lockBasket } from '../basket/basket.ts';
import { type Review, reviewBasket } from '../basket/review.ts';
import { reviewPathOf } from '../telephone/links.ts';

/**
 * Accepts a review. The visit that comes back is `open` when the customer must go to the card page, and `done` when
 * the order exists: it cost nothing, or another device has placed it.
 */
export async function beginCheckout(
  tx: Transaction,
  shop: Shop,
  basketId: number,
  accepted: string,
): Promise<CardVisit> {
  const basket = await lockBasket(tx, basketId);
  const last = await latestVisit(tx, basketId);
  if (last?.accepted === accepted && last.status === 'done' && basket.items.length === 0) return last;

  const { review, reservation } = await reviewUnderLock(tx, shop, basket, last);
  if (review.fingerprint !== accepted) {
    const total = formatFor(shop).money(review.total);
    throw conflict(`Your order has changed, and now comes to ${total}. Check it before you go on.`);
  }
  if (last?.status === 'open') {
    if (last.accepted === accepted) return last;
    await giveUp(tx, last, reservation, 'outdated');
  }
  const couponId = review.coupon?.id ?? null;
  const visit = await openVisit(tx, { purpose: 'checkout', basketId, email: review.details.email, accepted, couponId });
  if (review.total === 0) return place(tx, shop, basket, visit, review, null);

  const claims = review.parts.flatMap((part) => part.lines);
  const rows = claims.map(({ offerId, quantity }) => ({ cardVisitId: visit.id, offerId, quantity }));
  await Promise.all([tx`insert into reservations ${tx(rows)}`, reserveStock(tx, claims), countUse(tx, couponId, 1)]);
  return visit;
}

/** The customer has saved a card. However often and by whichever route that news arrives, there is one order. */
export async function completeCheckout(
  tx: Transaction,
  shop: Shop,
  known: CardVisit,
  card: GatewayCard,
): Promise<CardVisit> {
  const { basket, visit } = await lockVisit(tx, known);
  if (visit.status !== 'open') return visit;
  const current = basket && (await reviewUnderLock(tx, shop, basket, visit).catch(nothingIfRefused));
  if (!basket || !current || current.review.fingerprint !== visit.accepted) {
    await storeMail(tx, shop, {
      key: `visit-${visit.uid}`,
      to: visit.email,
      template: 'customer/not-placed',
      data: { link: shop.url + (await reviewPathOf(tx, shop, visit.basketId)) },
    });
    return giveUp(tx, visit, await reservationOf(tx, visit), 'outdated');
  }
  const [cardId] = await Promise.all([
    saveCard(tx, card, visit.email, visit.customerId),
    dropReservation(tx, visit, current.reservation),
  ]);
  return place(tx, shop, basket, visit, current.review, cardId);
}

/** The card page has closed with no card saved. The stock and the coupon come back, and the basket stays as it was. */
export async function abandonCheckout(tx: Transaction, known: CardVisit): Promise<CardVisit> {
  const { visit } = await lockVisit(tx, known);
  return visit.status === 'open' ? giveUp(tx, visit, await reservationOf(tx, visit), 'abandoned') : visit;
}

async function lockVisit(tx: Transaction, { id, basketId }: CardVisit): Promise<{ basket?: Basket; visit: CardVisit }> {
  const basket = basketId === null ? undefined : await lockBasket(tx, basketId);
  return { basket, visit: await readVisit(tx, id, 'lock') };
}

async function reviewUnderLock(
  tx: Transaction,
  shop: Shop,
  basket: Basket,
  visit: CardVisit | undefined,
): Promise<{ review: Review; reservation: Claim[] }> {
  const reservation = visit?.status === 'open' ? await reservationOf(tx, visit) : [];
  await lockCoupons(tx, [basket.couponId, visit?.status === 'open' ? visit.couponId : null]);
  await lockOffers(
    tx,
    basket.items.map((item) => item.variantId),
    reservation,
  );
  return { review: await reviewBasket(tx, shop, basket), reservation };
}

async function place(
  tx: Transaction,
  shop: Shop,
  basket: Basket,
  visit: CardVisit,
  review: Review,
  cardId: number | null,
): Promise<CardVisit> {
  const order = await placeOrder(tx, shop, { ...review.details, cardId, quote: review, placedBy: 'Customer' });
  const [done] = await Promise.all([endVisit(tx, visit, 'done', order.id), emptyBasket(tx, basket.id)]);
  return done;
}

async function giveUp(
  tx: Transaction,
  visit: CardVisit,
  reservation: Claim[],
  status: 'abandoned' | 'outdated',
): Promise<CardVisit> {
  await dropReservation(tx, visit, reservation);
  return endVisit(tx, visit, status);
}

async function reservationOf(tx: Transaction, visit: CardVisit): Promise<Claim[]> {
  return tx<Claim[]>`select offer_id, quantity from reservations where card_visit_id = ${visit.id}`;
}

async function dropReservation(tx: Transaction, visit: CardVisit, reservation: Claim[]): Promise<void> {
  await countUse(tx, visit.couponId, -1);
  await Promise.all([tx`delete from reservations where card_visit_id = ${visit.id}`, releaseStock(tx, reservation)]);
}

function nothingIfRefused(error: unknown): undefined {
  if (error instanceof Refusal) return undefined;
  throw error;
}
