/** Carries a channel's later changes to the parts, by the same functions as a change made in the office. */
import type { Address } from '../../foundation/addresses/address.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import { sum } from '../../foundation/money/share.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import { Refusal } from '../../foundation/refusal.ts';
import { storeAddress } from '../amendments/address.ts';
import { amendOrder } from '../amendments/amend.ts';
import { sentElsewhere } from '../amendments/sent-elsewhere.ts';
import { isUnshipped } from '../amendments/unshipped.ts';
import { askToCancel, endPart } from '../parts/cancellation.ts';
import { type LockedPart, lockPart } from '../parts/lock.ts';
import { readAddress } from './doubts.ts';
import type { LockedPaidOrder } from './paid-order.ts';
import type { Problem } from './problems.ts';
import type { LineUnits } from './units.ts';

/**
 * Takes the units that are no longer wanted out of the parts that are least far on. A supplier that has been told to ship
 * a whole part is only asked to stop, since the parcel may have left. Answers whether anything changed.
 */
export async function stopUnwanted(
  tx: Transaction,
  paid: LockedPaidOrder,
  parts: LockedPart[],
  units: LineUnits[],
): Promise<boolean> {
  const { orderId, actor, channelName, report } = paid;
  const unshipped = parts.filter((part) => isUnshipped(part) && part.replacesId === null);
  const stoppable = unshipped
    .filter(({ cancelRequestedAt }) => !cancelRequestedAt)
    .sort((a, b) => Number(a.clearedAt !== null) - Number(b.clearedAt !== null) || b.id - a.id);
  const kept = new Map<number, number>();
  for (const { line, shipped, target } of units) {
    const held = stoppable.flatMap((part) => part.lines).filter(({ channelLineId }) => channelLineId === line.id);
    let excess = sum(held.map(({ quantity }) => quantity)) + shipped - target;
    for (const { id, quantity } of held) {
      if (excess > 0) kept.set(id, Math.max(quantity - excess, 0));
      excess -= quantity;
    }
  }

  for (const { id, reference, supplierName, lines, clearedAt } of stoppable) {
    const quantities = lines.flatMap((line) =>
      kept.has(line.id) ? { id: line.id, quantity: kept.get(line.id) ?? 0 } : [],
    );
    if (quantities.length === 0) continue;
    if (lines.some((line) => kept.get(line.id) !== 0)) {
      await amendOrder(tx, actor, orderId, { quantities });
      if (clearedAt) {
        const told = `${channelName} took goods out of part ${reference} after ${supplierName} had been told to ship it.`;
        addNotice(paid, `${told} Check that the supplier has seen the change.`);
      }
    } else if (clearedAt) await askToCancel(tx, actor, id);
    else {
      const reason = report.isCancelled
        ? `The order was cancelled in ${channelName}.`
        : `The goods were removed, refunded or fulfilled in ${channelName}.`;
      await endPart(tx, await lockPart(tx, actor, id), 'customer', reason, { kind: 'cancelled', reason });
    }
  }
  return kept.size > 0;
}

/** Gives the order its new address, unless there is a doubt about it and something is still to be sent. */
export async function followAddress(
  tx: Transaction,
  paid: LockedPaidOrder,
  parts: LockedPart[],
  isWaiting: boolean,
): Promise<Problem | undefined> {
  const { handling, orderId } = paid;
  if (paid.email === ERASED && isWaiting)
    return { kind: 'address', isUsable: false, text: "Its customer's details have been erased." };
  if (!handling.newAddress) return undefined;
  const { address, doubts, isUsable } = readAddress(handling.newAddress, paid.shop.locale);
  if (parts.length === 0) {
    await tx`update orders set shipping_address = ${tx.json(address)}, billing_address = ${tx.json(address)} where id = ${orderId}`;
  }
  const isNeeded = isWaiting || parts.some(isUnshipped);
  const isSound = doubts.length === 0 || (isUsable && handling.isAddressAccepted);
  if (!isSound && isNeeded) {
    const change =
      parts.length > 0 ? [`${paid.channelName} has changed the address, and its parts still have the old one.`] : [];
    return { kind: 'address', isUsable, text: [...change, ...doubts].join(' ') };
  }
  if (!isSound && parts.length === 0) return undefined;
  try {
    if (isSound && parts.length > 0) await redirect(tx, paid, parts, address);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const text = `${paid.channelName} has changed the address to a country where no supplier can send all of its goods.`;
    return { kind: 'address', isUsable: false, text };
  }
  Object.assign(handling, { newAddress: null, isAddressAccepted: false });
  return undefined;
}

async function redirect(tx: Transaction, paid: LockedPaidOrder, parts: LockedPart[], address: Address): Promise<void> {
  const { orderId, actor, channelName } = paid;
  const request = { shippingAddress: address };
  if (!parts.some(isUnshipped)) await storeAddress(tx, orderId, address);
  else if ((await amendOrder(tx, actor, orderId, request)) === 'made') {
    for (const { reference, supplierName } of parts.filter((part) => isUnshipped(part) && part.clearedAt)) {
      const told = `The address changed after ${supplierName} had been told to ship part ${reference}.`;
      addNotice(paid, `${told} Check that the supplier has seen the change.`);
    }
  }
  for (const { reference } of sentElsewhere(parts, request, formatFor(paid.shop))) {
    const gone = `The address was changed in ${channelName} after part ${reference} had been shipped.`;
    addNotice(paid, `${gone} Ask the carrier to redirect it, or send a replacement.`);
  }
}

export async function followNote(tx: Transaction, paid: LockedPaidOrder, parts: LockedPart[]): Promise<void> {
  const { newNote } = paid.handling;
  if (newNote === null) return;
  if (parts.some(isUnshipped)) await amendOrder(tx, paid.actor, paid.orderId, { deliveryNote: newNote });
  else await tx`update orders set delivery_note = ${newNote || null} where id = ${paid.orderId}`;
  paid.handling.newNote = null;
}

export function addNotice({ handling }: LockedPaidOrder, text: string): void {
  if (!handling.notices.includes(text)) handling.notices.push(text);
}
