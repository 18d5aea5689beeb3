/** The pieces of a split part have one shipping charge between them, and it is paid with the first of them to ship. */

import { amountsOf } from '../../catalog/pricing/amounts.ts';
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

async function unshippedSiblings(tx: Transaction, part: LockedPart): Promise<LockedPart[]> {
  const originOf = ({ id, originId }: LockedPart): number => originId ?? id;
  return (await lockPartsOf(tx, WAYBILL, part.orderId)).filter(
    (other) => other.id !== part.id && originOf(other) === originOf(part) && canMove(other.stage, 'cancelled'),
  );
}

async function moveShipping(tx: Transaction, from: LockedPart, to: LockedPart): Promise<void> {
  const { shipping, shippingTax } = from;
  await setShipping(tx, from, { shipping: 0, shippingTax: 0 });
  await setShipping(tx, to, { shipping, shippingTax });
  for (const part of [from, to]) {
    await recordEvent(tx, part, { kind: 'shipping_moved', from: from.reference, to: to.reference, amount: shipping });
  }
}

function setShipping(
  tx: Transaction,
  part: LockedPart,
  charge: { shipping: number; shippingTax: number },
): Promise<void> {
  return changePart(tx, part, { ...charge, ...amountsOf({ ...part, ...charge }, part.pricesIncludeTax) });
}
