import { chooseOffers, offersOn, shipsTo } from '../../catalog/offers/choice.ts';
import { lockOffers, releaseStock, reserveStock } from '../../catalog/offers/stock.ts';
import { WAYBILL } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { cancel } from './cancellation.ts';
import type { PartEvent } from './events.ts';
import { postageOf } from './for-supplier.ts';
import { type LockedPart, lockPartsOf } from './lock.ts';
import { mailAboutPart } from './mail.ts';
import { requireMove } from './move.ts';
import { suppliersCharging } from './postage.ts';
import { type Portion, splitOff } from './split.ts';

/**
 * The supplier will not supply this part.
 * 1. Each line goes to its next best offer that ships there, in one new part for each supplier, at the same price.
 * 2. The part is cancelled, with whatever lines nobody else can supply.
 */
export async function rerouteOrCancel(
  tx: Transaction,
  part: LockedPart,
  event: Extract<PartEvent, { kind: 'refused' | 'unanswered' }>,
): Promise<void> {
  requireMove(part, 'cancelled');
  if (part.cancelRequestedAt) return cancel(tx, part, 'customer');
  const portions = await nextBestOffers(tx, part);
  for (const supplierId of new Set(portions.flatMap(({ offer }) => offer?.supplierId ?? []))) {
    const theirs = portions.filter(({ offer }) => offer?.supplierId === supplierId);
    const piece = await splitOff(tx, part, theirs);
    await releaseStock(
      tx,
      theirs.map(({ line }) => line),
    );
    await reserveStock(tx, piece.lines);
    await mailAboutPart(tx, piece, 'customer', 'rerouted');
    await mailAboutPart(tx, piece, 'owner', 'rerouted', {
      data: { from: part, cause: event.kind, postage: postageOf(piece) },
    });
  }
  await cancel(tx, part, event.kind, event);
}

async function nextBestOffers(tx: Transaction, part: LockedPart): Promise<Portion[]> {
  const { lines, orderId, supplierId, shippingAddress } = part;
  await lockOffers(
    tx,
    lines.map((line) => line.variantId),
  );
  const [offers, others] = await Promise.all([offersOn(tx, lines), lockPartsOf(tx, WAYBILL, orderId)]);
  const untried = offers.filter(
    (offer) =>
      offer.supplierId !== supplierId &&
      shipsTo(offer, shippingAddress.country) &&
      !lines.some((line) => line.variantId === offer.variantId && line.passedOver.includes(offer.supplierId)),
  );
  const chosen = chooseOffers(
    lines,
    untried,
    others.filter(({ stage }) => stage !== 'cancelled').map((other) => other.supplierId),
    suppliersCharging(others, part),
  );
  return chosen.map(({ offer, ...line }) => ({ line, quantity: line.quantity, offer }));
}
