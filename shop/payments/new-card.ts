import type { Transaction } from '../database/connection.ts';
import { readOrder } from '../orders/orders.ts';
import { record } from '../parts/events.ts';
import { type LockedPart, lockPartsOf } from '../parts/lock.ts';
import { move } from '../parts/move.ts';
import { isOpen } from '../parts/stages.ts';
import { conflict } from '../refusal.ts';
import { type CardVisit, endVisit, openVisit, readVisit } from './card-visits.ts';
import { type GatewayCard, saveCard } from './cards.ts';

/** Starts a visit to the card page for an order whose card was declined. */
export async function beginNewCard(tx: Transaction, orderId: number): Promise<CardVisit> {
  const order = await readOrder(tx, orderId);
  if (!order.parts.some((part) => part.declineCode && isOpen(part.stage))) {
    throw conflict('This order does not need another card.');
  }
  return openVisit(tx, { purpose: 'new_card', orderId, email: order.email });
}

/** One new card serves every part of the order that has yet to be paid. */
export async function completeNewCard(tx: Transaction, known: CardVisit, card: GatewayCard): Promise<CardVisit> {
  const visit = await readVisit(tx, known.id, 'lock');
  if (visit.status !== 'open' || visit.orderId === null) return visit;
  const parts = await lockPartsOf(tx, { role: 'customer', name: 'Customer', orderId: visit.orderId }, visit.orderId);
  const cardId = await saveCard(tx, card, visit.email);
  for (const part of parts.filter(({ stage }) => isOpen(stage))) await useCard(tx, part, cardId, card.last4);
  return endVisit(tx, visit, 'done');
}

async function useCard(tx: Transaction, part: LockedPart, cardId: number, last4: string): Promise<void> {
  await tx`update parts set card_id = ${cardId}, decline_code = null where id = ${part.id}`;
  const event = { kind: 'card_changed', last4 } as const;
  if (part.stage === 'payment_needed') await move(tx, part, 'authorising', event, 'cardChanged');
  else await record(tx, part, event, part.declineCode ? 'cardChanged' : undefined);
}
