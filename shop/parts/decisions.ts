/** What suppliers and staff decide about a part. Saying the same thing twice changes nothing and is no error. */
import { z } from 'zod';
import { releaseStock, shipStock } from '../checkout/stock.ts';
import type { Transaction } from '../database/connection.ts';
import { prose, text } from '../fields.ts';
import { conflict } from '../refusal.ts';
import type { Actor } from './actor.ts';
import { lockPart } from './lock.ts';
import { change, move, requireMove } from './move.ts';
import { hasShipped, UNCONFIRMED } from './stages.ts';

export const withReason = z.strictObject({ reason: prose('the reason', 500).min(1, 'Enter the reason') });

export const shipment = z.strictObject({
  carrier: text('the carrier', 100),
  trackingNumber: text('the tracking number', 100),
});

export async function confirmPart(tx: Transaction, actor: Actor, id: number): Promise<void> {
  const part = await lockPart(tx, actor, id);
  if (part.stage !== 'cancelled' && !UNCONFIRMED.includes(part.stage)) return;
  await move(tx, part, 'authorising', { kind: 'confirmed' }, 'stockConfirmed');
}

export async function refusePart(
  tx: Transaction,
  actor: Actor,
  id: number,
  { reason }: z.infer<typeof withReason>,
): Promise<void> {
  const part = await lockPart(tx, actor, id);
  if (part.stage === 'cancelled') return;
  await move(tx, part, 'cancelled', { kind: 'refused', reason }, 'stockRefused');
  await change(tx, part, { cancelReason: 'Our supplier could not supply it.' });
  await releaseStock(tx, part.lines);
}

export async function shipPart(
  tx: Transaction,
  actor: Actor,
  id: number,
  parcel: z.infer<typeof shipment>,
): Promise<void> {
  const part = await lockPart(tx, actor, id);
  if (hasShipped(part.stage)) {
    if (part.carrier === parcel.carrier && part.trackingNumber === parcel.trackingNumber) return;
    throw conflict(`Part ${part.reference} has already been shipped, with tracking number ${part.trackingNumber}.`);
  }
  requireMove(part, 'shipped');
  await Promise.all([
    move(tx, part, 'shipped', { kind: 'shipped', ...parcel }, 'partShipped'),
    change(tx, part, { ...parcel, shippedAt: new Date() }),
    shipStock(tx, part.lines),
  ]);
}

/** The customer is told the reason. */
export async function cancelPart(
  tx: Transaction,
  actor: Actor,
  id: number,
  { reason }: z.infer<typeof withReason>,
): Promise<void> {
  const part = await lockPart(tx, actor, id);
  if (part.stage === 'cancelled') return;
  await move(tx, part, 'cancelled', { kind: 'cancelled', reason }, 'partCancelled');
  await change(tx, part, { cancelReason: reason });
  await releaseStock(tx, part.lines);
}
