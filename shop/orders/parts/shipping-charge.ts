/** The pieces of a split part have one shipping charge between them, and it is paid with the first of them to ship. */

import { taxShipping } from '../../catalog/pricing/add-tax.ts';
import { amountsOf, type ShippingCharge, shippingChargeOf, sliceOfTax } from '../../catalog/pricing/amounts.ts';
import { priceUnder, sliceOfShipping } from '../../catalog/pricing/shipping-tariff.ts';
import { WAYBILL } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { recordEvent } from './events.ts';
import { type LockedPart, lockPartsOf } from './lock.ts';
import { changePart } from './move.ts';
import { canMove } from './stages.ts';

/** For a part that is about to ship. */
export async function claimShipping(tx: Transaction, part: LockedPart): Promise<void> {
  if (part.shipping > 0) return;
  const holder = (await unshippedSiblings(tx, part)).find((sibling) => sibling.shipping > 0);
  if (holder) await moveShipping(tx, holder, part);
}

/** For a part that is being cancelled. The charge lapses only when every piece is. */
export async function passShippingToSibling(tx: Transaction, part: LockedPart): Promise<void> {
  if (part.shipping === 0) return;
  const [sibling] = await unshippedSiblings(tx, part);
  if (sibling) await moveShipping(tx, part, sibling);
}

/**
 * For a part that has just been cancelled. If the charge has yet to be paid, it becomes what the other pieces' goods
 * would have cost to send, and the cancelled part takes the difference, so that the parts still add up to the order.
 */
export async function reduceShipping(tx: Transaction, cancelled: LockedPart): Promise<void> {
  if (!cancelled.shippingTariff || cancelled.lines.length === 0) return;
  const pieces = await livePiecesOf(tx, cancelled);
  const holder = pieces.find((piece) => piece.shipping > 0 && canMove(piece.stage, 'cancelled'));
  if (!holder) return;
  const { shipping, shippingTax, shippingTaxRate: taxRate, shippingShares } = holder;
  const kept = retax(holder, pieces, shippingDue(holder, pieces));
  if (!kept) return;
  const taxed = { tax: shippingTax, taxRate, taxes: shippingShares.flatMap((share) => share.taxes) };
  const lapsed = { amount: shipping - kept.shipping, ...sliceOfTax(taxed, kept.shippingTax, shippingTax) };
  await setShipping(tx, holder, kept);
  await setShipping(tx, cancelled, shippingChargeOf([lapsed], taxRate));
  if (lapsed.amount > 0) await recordEvent(tx, holder, { kind: 'shipping_reduced', from: shipping, to: kept.shipping });
}

/** The tariff at placing, applied to the pieces' goods. It is never more than the holder's charge. */
export function shippingDue({ shipping, shippingTariff }: LockedPart, pieces: LockedPart[]): number {
  const goods = pieces.flatMap((piece) => piece.lines);
  return Math.min(shipping, (shippingTariff && priceUnder(shippingTariff, goods)) ?? shipping);
}

/** The charge bears the rates of the goods that are left, unless that would raise its tax. Undefined for no change. */
function retax(holder: LockedPart, pieces: LockedPart[], due: number): ShippingCharge | undefined {
  const goods = pieces.flatMap((piece) => piece.lines);
  const fresh = taxShipping(goods, due, holder.pricesIncludeTax);
  const sharing = ({ shippingShares }: ShippingCharge): string =>
    String(shippingShares.map(({ amount, taxRate }) => [amount, taxRate]).sort());
  if (sharing(fresh) === sharing(holder)) return undefined;
  if (fresh.shippingTax <= holder.shippingTax) return fresh;
  return shippingChargeOf(sliceOfShipping(holder.shippingShares, 0, due), holder.shippingTaxRate);
}

/** Every piece with the same origin that has not been cancelled, which may include the part itself. */
export async function livePiecesOf(tx: Transaction, part: LockedPart): Promise<LockedPart[]> {
  const originOf = ({ id, originId }: LockedPart): number => originId ?? id;
  return (await lockPartsOf(tx, WAYBILL, part.orderId)).filter(
    (other) => originOf(other) === originOf(part) && other.stage !== 'cancelled',
  );
}

async function unshippedSiblings(tx: Transaction, part: LockedPart): Promise<LockedPart[]> {
  return (await livePiecesOf(tx, part)).filter((other) => other.id !== part.id && canMove(other.stage, 'cancelled'));
}

async function moveShipping(tx: Transaction, from: LockedPart, to: LockedPart): Promise<void> {
  const { shipping, shippingShares } = from;
  await setShipping(tx, from, shippingChargeOf([], from.shippingTaxRate));
  await setShipping(tx, to, shippingChargeOf(shippingShares));
  for (const part of [from, to]) {
    await recordEvent(tx, part, { kind: 'shipping_moved', from: from.reference, to: to.reference, amount: shipping });
  }
}

function setShipping(tx: Transaction, part: LockedPart, charge: ShippingCharge): Promise<void> {
  return changePart(tx, part, { ...charge, ...amountsOf({ ...part, ...charge }, part.pricesIncludeTax) });
}
