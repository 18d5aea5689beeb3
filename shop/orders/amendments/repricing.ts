/** Writing new prices to parts that have not shipped. */
import { addTax, taxShipping } from '../../catalog/pricing/add-tax.ts';
import { type AppliedRate, amountsOf, discounted, type ShippingCharge } from '../../catalog/pricing/amounts.ts';
import type { ShippingMethod } from '../../catalog/pricing/shipping-methods.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { share, sum } from '../../foundation/money/share.ts';
import { recordEvent } from '../parts/events.ts';
import type { LockedPart } from '../parts/lock.ts';
import { changePart } from '../parts/move.ts';
import type { Line, Part } from '../parts/part.ts';
import { isUnshipped, originOf } from './unshipped.ts';

export type RatedLine = Line & { rates: readonly AppliedRate[] };

type Prices = ShippingCharge & { lines: Line[] };

export async function storePrices(tx: Transaction, part: LockedPart, { lines, ...charge }: Prices): Promise<void> {
  for (const { id, unitPrice, discount, tax, taxRate, taxes } of lines) {
    await tx`update lines set ${tx({ unitPrice, discount, tax, taxRate, taxes })} where id = ${id}`;
  }
  part.lines = lines;
  await changePart(tx, part, { ...charge, ...amountsOf({ lines, ...charge }, part.pricesIncludeTax) });
}

/** Gives the piece that holds a shipping charge a new one, which bears the rates of all the pieces' goods. */
export function storeShipping(tx: Transaction, holder: LockedPart, pieces: Part[], shipping: number): Promise<void> {
  const goods = pieces.flatMap((piece) => piece.lines);
  const charge = taxShipping(goods, shipping, holder.pricesIncludeTax);
  return changePart(tx, holder, { ...charge, ...amountsOf({ ...holder, ...charge }, holder.pricesIncludeTax) });
}

/** A part keeps only its method's name and tariff. These are the methods that it may have been. */
export function methodsLike(part: Part, methods: ShippingMethod[]): ShippingMethod[] {
  const named = methods.filter(
    ({ name, supplierId }) => name === part.shippingMethod && (supplierId ?? part.supplierId) === part.supplierId,
  );
  const { perPart, perItem } = part.shippingTariff ?? {};
  const priced = named.filter((method) => method.perPart === perPart && method.perItem === perItem);
  return priced.length > 0 ? priced : named;
}

/** The shop bears a rise: it comes off the parts that rose, in proportion, so that invoices and tax follow the price paid. */
export async function bearRise(tx: Transaction, before: Part[], after: LockedPart[], rise: number): Promise<void> {
  const parts = after.filter(isUnshipped);
  const riseOf = (part: Part): number =>
    Math.max(part.total - (before.find(({ id }) => id === part.id)?.total ?? 0), 0);
  const shares = share(rise, parts.map(riseOf));
  for (const [i, part] of parts.entries()) {
    const [amount = 0, total] = [shares[i], part.total];
    if (amount === 0) continue;
    const formerPieces = before.filter((piece) => originOf(piece) === originOf(part) && isUnshipped(piece));
    const formerShipping = sum(formerPieces.map((piece) => piece.shipping));
    await storePrices(tx, part, loweredTo(part, total - amount, formerShipping));
    await recordEvent(tx, part, { kind: 'rise_borne', amount: total - part.total });
  }
}

/**
 * The part's prices after the least reduction that brings its total to `target` or under. That comes off any rise in
 * the shipping, then the goods, then the rest of the shipping. Where tax is added, rounding can leave it a penny under.
 */
export function loweredTo(
  part: Prices & Pick<Part, 'pricesIncludeTax'>,
  target: number,
  formerShipping: number,
): Prices {
  const { pricesIncludeTax } = part;
  const values = part.lines.map(discounted);
  function less(reduction: number): Prices {
    const offGoods = Math.min(Math.max(reduction - Math.max(part.shipping - formerShipping, 0), 0), sum(values));
    const discounts = share(offGoods, values);
    const lines = part.lines.map((line, i) => ({
      ...line,
      discount: line.discount + (discounts[i] ?? 0),
      rates: line.taxes,
    }));
    return addTax(lines, part.shipping - (reduction - offGoods), pricesIncludeTax);
  }
  let [least, most] = [0, sum(values) + part.shipping];
  while (least < most) {
    const middle = Math.floor((least + most) / 2);
    if (amountsOf(less(middle), pricesIncludeTax).total <= target) most = middle;
    else least = middle + 1;
  }
  return less(most);
}
