/** A supplier's answers, which staff may give for it. Saying the same thing twice changes nothing and is no error. */
import type { z } from 'zod';
import { shipStock } from '../../catalog/offers/stock.ts';
import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { conflict } from '../../foundation/refusal.ts';
import { bookShipment } from './bookings.ts';
import type { withReason } from './cancellation.ts';
import { lockPart } from './lock.ts';
import { changePart, movePart, requireMove } from './move.ts';
import { areSameParcels, givenParcels, parcelColumns, parcelSummary, parcelsFrom } from './parcels.ts';
import { coversAll, type PartialAnswer, partialAnswer, splitOffRest } from './remainder.ts';
import { rerouteOrCancel } from './reroute.ts';
import { claimShipping } from './shipping-charge.ts';
import { hasShipped, UNCONFIRMED } from './stages.ts';

export const confirmation = partialAnswer;

export const shipment = partialAnswer.extend(givenParcels.shape);

export async function confirmPart(
  tx: Transaction,
  actor: Actor,
  id: number,
  answer: PartialAnswer = {},
): Promise<void> {
  const part = await lockPart(tx, actor, id);
  if (part.stage !== 'cancelled' && !UNCONFIRMED.includes(part.stage)) {
    if (coversAll(part, answer)) return;
    throw conflict(`Part ${part.reference} has already been confirmed, with other quantities.`);
  }
  requireMove(part, 'authorising');
  await splitOffRest(tx, part, answer, 'ask');
  await movePart(tx, part, 'authorising', { kind: 'confirmed' }, 'stockConfirmed');
}

export async function refusePart(
  tx: Transaction,
  actor: Actor,
  id: number,
  { reason }: z.infer<typeof withReason>,
): Promise<void> {
  const part = await lockPart(tx, actor, id);
  if (part.stage !== 'cancelled') await rerouteOrCancel(tx, part, { kind: 'refused', reason });
}

export async function shipPart(
  tx: Transaction,
  actor: Actor,
  id: number,
  answer: z.infer<typeof shipment>,
): Promise<void> {
  const parcels = parcelsFrom(answer);
  const part = await lockPart(tx, actor, id);
  if (hasShipped(part.stage)) {
    if (areSameParcels(parcels, part.parcels) && coversAll(part, answer)) return;
    throw conflict(`Part ${part.reference} has already been shipped, with tracking number ${part.trackingNumber}.`);
  }
  requireMove(part, 'shipped');
  await splitOffRest(tx, part, answer, 'confirm');
  await claimShipping(tx, part);
  await Promise.all([
    movePart(tx, part, 'shipped', { kind: 'shipped', ...parcelSummary(parcels) }, 'partShipped'),
    changePart(tx, part, { ...parcelColumns(parcels), shippedAt: new Date() }),
    shipStock(tx, part.lines),
  ]);
  await bookShipment(tx, part);
}
