import { z } from 'zod';
import { checkoutDetails } from '../basket/basket.ts';
import type { Item } from '../checkout/offers.ts';
import { quote } from '../checkout/quote.ts';
import { lockOffers } from '../checkout/stock.ts';
import type { Transaction } from '../database/connection.ts';
import { id, MAX_LINES, quantity, text } from '../fields.ts';
import type { Actor } from '../parts/actor.ts';
import { type GatewayCard, isSomebodyElses, saveCard } from '../payments/cards.ts';
import { couponCode, lockCouponCalled } from '../pricing/coupons.ts';
import { conflict, found, invalid } from '../refusal.ts';
import { readShop } from '../settings/settings.ts';
import { type Order, readOrder } from './orders.ts';
import { placeOrder } from './place.ts';

export const directOrder = z.strictObject({
  ...checkoutDetails.shape,
  lines: z
    .array(z.strictObject({ variantId: id, quantity }))
    .min(1, 'Give at least one line')
    .max(MAX_LINES),
  shippingMethodId: id,
  coupon: couponCode.optional(),
  card: text('the token of a saved card', 255).describe('A card saved at the gateway: its payment method id'),
});

/** Places an order that comes with no basket and no review. `card` is what the gateway knows by the order's token. */
export async function placeDirectOrder(
  tx: Transaction,
  actor: Actor,
  { lines, shippingMethodId, card: _token, coupon: code, ...details }: z.infer<typeof directOrder>,
  card: GatewayCard | undefined,
): Promise<Order> {
  const own = found(card && !(await isSomebodyElses(tx, card, details.email)) ? card : undefined, 'The card');
  const items = merge(lines);
  const [shop, cardId] = await Promise.all([readShop(tx), saveCard(tx, own, null)]);
  const coupon = code === undefined ? undefined : await lockCouponCalled(tx, code);
  await lockOffers(
    tx,
    items.map((item) => item.variantId),
  );
  const quoted = await quote(tx, shop, { ...details, items, coupon, shippingMethodFor: () => shippingMethodId });
  if (quoted.couponProblem) throw conflict(quoted.couponProblem);
  if (quoted.parts.some((part) => part.shippingMethodId !== shippingMethodId)) {
    throw invalid(
      'shippingMethodId',
      `No shipping method ${shippingMethodId} delivers to ${details.shippingAddress.country}.`,
    );
  }
  const order = await placeOrder(tx, shop, { ...details, cardId, quote: quoted, placedBy: actor.name });
  return readOrder(tx, order.id);
}

function merge(lines: Item[]): Item[] {
  const quantities = new Map<number, number>();
  for (const { variantId, quantity } of lines) quantities.set(variantId, (quantities.get(variantId) ?? 0) + quantity);
  return [...quantities].map(([variantId, quantity]) => ({ variantId, quantity }));
}
