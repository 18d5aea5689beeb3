/** Who can deliver to an address, by which methods, and at what price. */
import { regionCodeFor, regionName } from '../../foundation/addresses/regions.ts';
import type { Format } from '../../foundation/language/format.ts';
import { invalid, Refusal } from '../../foundation/refusal.ts';
import { type LiveOffer, shipsTo } from '../offers/choice.ts';
import type { ShippingMethod } from '../pricing/shipping-methods.ts';
import { fieldOutside } from '../pricing/shipping-places.ts';
import { type Parcel, priceUnder } from '../pricing/shipping-tariff.ts';
import { type Destination, lacksRegion } from '../pricing/tax-places.ts';

export interface ShippingOption {
  method: ShippingMethod;
  price: number;
}

/** Those of a country's methods that deliver to the address. Refuses the address if none does. */
export function methodsServing(methods: ShippingMethod[], to: Destination, format: Format): ShippingMethod[] {
  const outside = methods.map((method) => fieldOutside(method, to));
  const serving = methods.filter((_, i) => !outside[i]);
  if (serving.length > 0) return serving;
  for (const method of methods) requireRegionFor(method, to);
  const country = format.country(to.country);
  if (outside.includes('region')) {
    const region = regionName(to.country, regionCodeFor(to) ?? '') ?? to.region;
    throw invalid('shippingAddress.region', `We do not deliver to ${region}, ${country}.`);
  }
  if (!outside.includes('postcode')) throw invalid('shippingAddress.country', `We do not deliver to ${country}.`);
  const problem = to.postcode
    ? `We do not deliver to ${to.postcode}.`
    : 'Enter the postcode. The shipping depends on it';
  throw invalid('shippingAddress.postcode', problem);
}

/** Refuses an address of which only the region could tell whether the method delivers to it. */
export function requireRegionFor(method: ShippingMethod | undefined, to: Destination): void {
  if (method && fieldOutside(method, to) === 'region' && lacksRegion(to)) {
    throw invalid(
      'shippingAddress.region',
      'Enter the state or region, by its name or code. The shipping depends on it',
    );
  }
}

/** The offers of suppliers that ship to the country, and have one of these methods to do it with. */
export function deliverableOffers(offers: LiveOffer[], methods: ShippingMethod[], to: Destination): LiveOffer[] {
  return offers.filter(
    (offer) => shipsTo(offer, to.country) && methods.some((method) => carriesFor(method, offer.supplierId)),
  );
}

/** The ways to send one supplier's parcel, cheapest first. `goodsTotal` is the whole order's, after its discount. */
export function shippingOptionsFor(
  supplierId: number,
  parcel: readonly (Parcel[number] & { name: string; shipsFree: boolean })[],
  methods: ShippingMethod[],
  goodsTotal: number,
): [ShippingOption, ...ShippingOption[]] {
  const hasCoupon = parcel.some((line) => line.shipsFree);
  const [cheapest, ...others] = methods
    .filter((method) => carriesFor(method, supplierId))
    .flatMap((method) => {
      const usual = priceUnder(method, parcel);
      const isFree = hasCoupon || (method.freeFrom !== null && goodsTotal >= method.freeFrom);
      return usual === undefined ? [] : { method, usual, price: isFree ? 0 : usual };
    })
    .sort((a, b) => a.price - b.price || a.usual - b.usual);
  if (cheapest) return [cheapest, ...others];
  const goods = parcel.map(({ quantity, name }) => `${quantity} × ${name}`).join(', ');
  throw new Refusal(
    'invalid',
    `This is too heavy for one delivery to that address, so order less at a time: ${goods}.`,
  );
}

export function carriesFor(method: ShippingMethod, supplierId: number): boolean {
  return method.supplierId === null || method.supplierId === supplierId;
}
