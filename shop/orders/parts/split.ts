/**
 * Partial stock, partial shipment, back order and re-routing are all one operation: some units leave a part for a new
 * one, with their share of its discount and tax. A split moves amounts and adds none.
 */
import type { LiveOffer } from '../../catalog/offers/choice.ts';
import { amountsOf, shippingChargeOf, sliceOfTax } from '../../catalog/pricing/amounts.ts';
import type { NewLine } from '../../catalog/quotes/quote.ts';
import { WAYBILL } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { share } from '../../foundation/money/share.ts';
import { createPart } from './create.ts';
import { recordEvent } from './events.ts';
import { type LockedPart, lockPart } from './lock.ts';
import { changePart } from './move.ts';
import type { Line } from './part.ts';
import { postageBeside, withoutChargePerPart } from './postage.ts';

/** Some units of a line. With an offer, they go to that offer's supplier. */
export interface Portion {
  line: Line;
  quantity: number;
  offer?: LiveOffer | undefined;
}

/** Moves portions, all bound for one supplier, into a new part at `placed`, with a workflow of its own. */
export async function splitOff(tx: Transaction, part: LockedPart, portions: Portion[]): Promise<LockedPart> {
  const lines: NewLine[] = [];
  for (const portion of portions) lines.push(await takeFrom(tx, part, portion));
  await changePart(tx, part, amountsOf(part, part.pricesIncludeTax));

  const offers = portions.flatMap(({ offer }) => offer ?? []);
  const { orderId, cardId, pricesIncludeTax, shippingMethod, shippingTariff, shippingTaxRate } = part;
  const id = await createPart(
    tx,
    { orderId, cardId, pricesIncludeTax, originId: part.originId ?? part.id, replacesId: part.replacesId },
    {
      lines,
      supplierId: offers[0]?.supplierId ?? part.supplierId,
      leadDays: offers.length > 0 ? Math.max(...offers.map((offer) => offer.leadDays)) : part.leadDays,
      shippingMethod,
      shippingTariff,
      postageTerms: offers[0] ? await postageBeside(tx, part, offers[0]) : withoutChargePerPart(part.postageTerms),
      ...shippingChargeOf([], shippingTaxRate),
    },
  );
  const piece = { ...(await lockPart(tx, WAYBILL, id)), actor: part.actor };
  const what = {
    goods: lines.map((line) => `${line.quantity} × ${line.name}`).join(', '),
    rerouted: offers.length > 0,
  };
  await recordEvent(tx, part, { kind: 'split_off', reference: piece.reference, ...what });
  await recordEvent(tx, piece, { kind: 'split_from', reference: part.reference, ...what }, 'start');
  return piece;
}

/** Takes some units out of a part's line, with their share of its discount and tax. The caller updates the part's amounts. */
export async function takeFrom(
  tx: Transaction,
  part: LockedPart,
  { line, quantity, offer }: Portion,
): Promise<NewLine> {
  const left = line.quantity - quantity;
  const taken = (amount: number): number => share(amount, [left, quantity])[1] ?? 0;
  const taxKept = line.tax - taken(line.tax);
  const moved = { ...line, quantity, discount: taken(line.discount), ...sliceOfTax(line, taxKept, line.tax) };
  const kept = { quantity: left, discount: line.discount - moved.discount, ...sliceOfTax(line, 0, taxKept) };
  await (left > 0
    ? tx`update lines set ${tx(kept)} where id = ${line.id}`
    : tx`delete from lines where id = ${line.id}`);
  part.lines = part.lines
    .map((own) => (own.id === line.id ? { ...own, ...kept } : own))
    .filter((own) => own.quantity > 0);
  if (!offer) return moved;
  const passedOver = [...line.passedOver, part.supplierId];
  return { ...moved, offerId: offer.id, supplierCode: offer.code, unitCost: offer.cost, passedOver };
}
