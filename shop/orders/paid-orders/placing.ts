/** Puts a paid order's waiting goods into parts, at the channel's prices, or says why it cannot. */
import { chooseOffers, type LiveOffer, mostAvailable, offersOn, shipsTo } from '../../catalog/offers/choice.ts';
import { reserveStock } from '../../catalog/offers/stock.ts';
import { NO_TAX, shippingChargeOf, type Taxed } from '../../catalog/pricing/amounts.ts';
import { describeGoods, type Good } from '../../catalog/quotes/goods.ts';
import type { NewPart } from '../../catalog/quotes/quote.ts';
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { fractionOf, sum } from '../../foundation/money/share.ts';
import { createPart } from '../parts/create.ts';
import { recordEvent } from '../parts/events.ts';
import type { Part } from '../parts/part.ts';
import { suppliersCharging, withoutChargePerPart } from '../parts/postage.ts';
import { sliceOfLine, worthOfUnits } from './amounts.ts';
import { type Match, sharedSkus } from './matches.ts';
import { shareShipping, shopsShipping } from './money.ts';
import type { LockedPaidOrder } from './paid-order.ts';
import type { Problem } from './problems.ts';
import type { OrderReport } from './report.ts';
import type { LineUnits } from './units.ts';

export interface Sourced {
  units: LineUnits;
  good: Good;
  offer: LiveOffer;
}

/** An offer for each line that waits, and a problem for each that has none. With no country, any supplier will do. */
export async function findSuppliers(
  sql: Sql,
  waiting: LineUnits[],
  matches: (Match | undefined)[],
  parts: readonly Part[],
  country: string | undefined,
): Promise<{ sourced: Sourced[]; problems: Problem[] }> {
  const known = waiting.flatMap((units) => {
    const variantId = matches[units.index];
    return variantId ? { units, variantId } : [];
  });
  // Two lines of one variant draw on the same stock.
  const wanted = [...new Set(known.map(({ variantId }) => variantId))].map((variantId) => {
    const lines = known.filter((one) => one.variantId === variantId).map(({ units }) => units);
    return { variantId, lines, quantity: sum(lines.map(({ pending }) => pending)) };
  });
  const [goods, all] = await Promise.all([describeGoods(sql, wanted), offersOn(sql, wanted)]);
  const deliverable = all.filter((offer) => !country || shipsTo(offer, country));
  const uncounted = wanted.filter(
    ({ variantId, quantity, lines }) =>
      lines.some(({ handling }) => handling.ignoresStock) &&
      (mostAvailable(deliverable, variantId) ?? quantity) < quantity,
  );
  const offers = deliverable.map((offer) =>
    uncounted.some(({ variantId }) => variantId === offer.variantId) ? { ...offer, stock: null } : offer,
  );
  const suppliers = parts.filter(({ stage }) => stage !== 'cancelled').map(({ supplierId }) => supplierId);

  const sourced: Sourced[] = [];
  const unknown = waiting.filter((units) => !matches[units.index]);
  const shared = await sharedSkus(
    sql,
    unknown.flatMap(({ line }) => line.sku ?? []),
  );
  const problems = unknown.map((units) => unknownGoods(units, shared));
  for (const { lines, offer, variantId, quantity } of chooseOffers(wanted, offers, suppliers, chargingIn(parts))) {
    const good = only(goods.filter((one) => one.variantId === variantId));
    if (offer) sourced.push(...lines.map((units) => ({ units, good, offer })));
    else {
      const isOffered = (among: LiveOffer[]): boolean => among.some((one) => one.variantId === variantId);
      const hasSupplier = isOffered(deliverable);
      const text = hasSupplier
        ? `No supplier has ${quantity} of ${good.name} in stock.`
        : `No supplier ${isOffered(all) ? `sends ${good.name} to its country` : `offers ${good.name}`}.`;
      const about = { variantId, quantity, country: country ?? '', hasSupplier, text };
      problems.push(...lines.map(({ index }): Problem => ({ kind: 'no_stock', line: index, ...about })));
    }
  }
  return { sourced, problems };
}

function chargingIn(parts: readonly Part[]): number[] {
  const sale = parts.find(({ replacesId }) => replacesId === null);
  return sale ? suppliersCharging(parts, sale) : [];
}

function unknownGoods({ index, line: { sku, name } }: LineUnits, shared: Set<string>): Problem {
  const goods = name === sku ? sku : `${sku} (${name})`;
  const text = !sku
    ? `${name} has no SKU to find it by.`
    : shared.has(sku)
      ? `More than one product or variant has the SKU ${goods}.`
      : `No product has the SKU ${goods}.`;
  return { kind: 'unknown_goods', line: index, sku, name, text };
}

/** One part for each supplier. The first parts of an order share its shipping, and later ones have none. */
export function planParts(
  report: OrderReport,
  units: LineUnits[],
  sourced: Sourced[],
  earlier: readonly Part[],
): NewPart[] {
  const groups = [...new Set(sourced.map(({ offer }) => offer.supplierId))].map((supplierId) =>
    sourced.filter(({ offer }) => offer.supplierId === supplierId),
  );
  const charges = shareShipping(
    earlier.length === 0 ? shopsShipping(report, units) : { shipping: 0, shippingTax: 0 },
    groups.map((group) => ({
      value: sum(
        group.map(({ units: { line, placed, pending } }) => worthOfUnits(report, line, placed, pending).total),
      ),
      count: sum(group.map(({ units }) => units.pending)),
    })),
  );
  return groups.map((group, i) => {
    const { shipping = 0, shippingTax = 0 } = charges[i] ?? {};
    const { supplierId, postage } = only(group).offer;
    return {
      supplierId,
      postageTerms: chargingIn(earlier).includes(supplierId) ? withoutChargePerPart(postage) : postage,
      leadDays: Math.max(...group.map(({ offer }) => offer.leadDays)),
      shippingMethod: report.shippingMethod ?? 'Standard',
      shippingTariff: null,
      ...shippingChargeOf([{ amount: shipping, ...taxed(report, shippingTax, report.shipping, report.shippingTax) }]),
      lines: group.map(({ units: { line, placed, pending }, good: { variantId, name, sku, weight }, offer }) => {
        const { discount, tax } = sliceOfLine(line, placed, pending);
        return {
          ...{ variantId, name, sku, weight, channelLineId: line.id },
          ...{ offerId: offer.id, supplierCode: offer.code, unitCost: offer.cost, passedOver: [] },
          ...{ quantity: pending, unitPrice: line.unitPrice, discount },
          ...taxed(report, tax, line.unitPrice * line.quantity - line.discount, line.tax),
        };
      }),
    };
  });
}

/** A channel gives amounts and no rates, so the rate is what its tax is of its price, to a tenth of a per cent. */
function taxed({ pricesIncludeTax }: OrderReport, tax: number, wholePrice: number, wholeTax: number): Taxed {
  const net = wholePrice - (pricesIncludeTax ? wholeTax : 0);
  const rate = String(net > 0 ? Math.min(fractionOf(1000, wholeTax, net), 9999) / 10 : 0);
  return { tax, taxRate: rate, taxes: [{ ...NO_TAX, rate, tax }] };
}

/** The caller has locked the offers. */
export async function placeParts(tx: Transaction, paid: LockedPaidOrder, parts: NewPart[]): Promise<void> {
  const { orderId, pricesIncludeTax, actor } = paid;
  for (const part of parts) {
    const id = await createPart(tx, { orderId, cardId: null, originId: null, pricesIncludeTax }, part);
    await recordEvent(tx, { id, actor }, { kind: 'placed' }, 'start');
  }
  await reserveStock(
    tx,
    parts.flatMap((part) => part.lines),
  );
  await tx`update orders set total = (select sum(total) from parts where order_id = orders.id) where id = ${orderId}`;
}
