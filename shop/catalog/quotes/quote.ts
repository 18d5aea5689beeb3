import type { Address } from '../../foundation/addresses/address.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { MAX_AMOUNT } from '../../foundation/fields.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { sum } from '../../foundation/money/share.ts';
import { conflict, invalid } from '../../foundation/refusal.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { chooseOffers, type LiveOffer, mostAvailable, offersOn, type WantedItem } from '../offers/choice.ts';
import type { PricedLine } from '../pricing/amounts.ts';
import { type Amounts, addTax, addUp, amountsOf, type ShippingCharge } from '../pricing/amounts.ts';
import type { Coupon } from '../pricing/coupons.ts';
import { applyCoupon } from '../pricing/discount.ts';
import { listShippingMethods, type ShippingMethod, shippingPrice } from '../pricing/shipping-methods.ts';
import { type Taxes, taxesFor } from '../pricing/tax-rates.ts';
import { describeGoods, type Good, shortageOf } from './goods.ts';

export interface QuoteRequest {
  items: readonly WantedItem[];
  shippingAddress: Address;
  /** The method chosen for a supplier's part. The cheapest is used if it is missing or not on offer. */
  shippingMethodFor(supplierId: number): number | undefined;
  /** The basket whose own reservation counts as stock. */
  basketId?: number;
  coupon?: Coupon | undefined;
}

export interface NewLine extends PricedLine {
  variantId: number;
  offerId: number;
  name: string;
  sku: string | null;
  supplierCode: string | null;
  unitCost: number;
  passedOver: number[];
}

export interface NewPart extends ShippingCharge {
  supplierId: number;
  shippingMethod: string;
  leadDays: number;
  lines: NewLine[];
}

export interface QuotedPart extends NewPart, Amounts {
  lines: (NewLine & Pick<Good, 'slug'>)[];
  shippingMethodId: number;
  shippingOptions: { id: number; name: string; price: number }[];
}

export interface Quote extends Amounts {
  parts: QuotedPart[];
  /** The coupon, if it applies; or why it does not, in which case the prices are the full ones. */
  coupon: Coupon | undefined;
  couponProblem: string | undefined;
}

type Sourced = Good & { offer: LiveOffer };
type Discounted = Sourced & { discount: number };

/** Splits what is wanted by supplier and prices each part. Refuses what cannot be supplied or delivered. */
export async function quote(sql: Sql, shop: Shop, request: QuoteRequest): Promise<Quote> {
  const { items, shippingAddress, basketId } = request;
  const [goods, offers, methods, taxes] = await Promise.all([
    describeGoods(sql, items),
    offersOn(sql, items, basketId),
    listShippingMethods(sql, shippingAddress.country),
    taxesFor(sql, shippingAddress),
  ]);
  const format = formatFor(shop);
  const [cheapest] = methods;
  if (!cheapest)
    throw invalid('shippingAddress.country', `We do not deliver to ${format.country(shippingAddress.country)}.`);

  const { lines: sourced, ...couponResult } = applyCoupon(withOffers(goods, offers), request.coupon, shop);
  const parts = [...new Set(sourced.map(({ offer }) => offer.supplierId))].map((supplierId) => {
    const method = methods.find(({ id }) => id === request.shippingMethodFor(supplierId)) ?? cheapest;
    const own = sourced.filter(({ offer }) => offer.supplierId === supplierId);
    return { supplierId, ...pricePart(own, method, methods, taxes, shop) };
  });
  if (parts.some((part) => part.total > MAX_AMOUNT)) {
    throw conflict(`One delivery cannot come to more than ${format.money(MAX_AMOUNT)}. Order less at a time.`);
  }
  return { parts, ...addUp(parts), ...couponResult };
}

function withOffers(goods: Good[], offers: LiveOffer[]): Sourced[] {
  const shortages = goods.flatMap((good) => shortageOf(good, mostAvailable(offers, good.variantId)) ?? []);
  if (shortages.length > 0) throw conflict(shortages.join(' '));
  return chooseOffers(goods, offers).flatMap(({ offer, ...good }) => (offer ? [{ ...good, offer }] : []));
}

function pricePart(
  goods: Discounted[],
  method: ShippingMethod,
  methods: ShippingMethod[],
  taxes: Taxes,
  { pricesIncludeTax }: Shop,
): Omit<QuotedPart, 'supplierId'> {
  const units = sum(goods.map((good) => good.quantity));
  const lines = goods.map(({ offer, taxClass, ...good }) => ({
    ...good,
    offerId: offer.id,
    supplierCode: offer.code,
    unitCost: offer.cost,
    passedOver: [],
    taxRate: taxes.rateOf(taxClass),
  }));
  const charge = { shipping: shippingPrice(method, units), shippingTaxRate: taxes.onShipping };
  const taxed = addTax(lines, charge, pricesIncludeTax);
  return {
    ...taxed,
    ...amountsOf(taxed, pricesIncludeTax),
    leadDays: Math.max(...goods.map(({ offer }) => offer.leadDays)),
    shippingMethod: method.name,
    shippingMethodId: method.id,
    shippingOptions: methods.map((option) => ({
      id: option.id,
      name: option.name,
      price: shippingPrice(option, units),
    })),
  };
}
