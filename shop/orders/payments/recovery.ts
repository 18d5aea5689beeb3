/** The ways out of a declined payment: the customer's two, and the owner's two. */

import { type Actor, customerOf, WAYBILL } from '../../foundation/access/actor.ts';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { conflict } from '../../foundation/refusal.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { readOrder } from '../orders/orders.ts';
import { bookSale } from '../parts/bookings.ts';
import { NO_WAIT } from '../parts/deadlines.ts';
import { type PartEvent, record } from '../parts/events.ts';
import { type LockedPart, lockPart, lockPartsOf } from '../parts/lock.ts';
import { change, move } from '../parts/move.ts';
import { type Part, readPart } from '../parts/part.ts';
import type { Signal } from '../parts/progress.ts';
import { isOpen, needsPayment } from '../parts/stages.ts';
import { type CardVisit, endVisit, openVisit, readVisit } from './card-visits.ts';
import { type GatewayCard, saveCard } from './cards.ts';
import { type Outcome, recordOutcome } from './outcomes.ts';
import { addPayment, referenceOf } from './payments.ts';

/** The bank will accept the card only with its holder present. Saving it again would not help. */
export function needsApproval(part: Part): boolean {
  return needsPayment(part) && part.declineCode === 'authentication_required';
}

export async function beginNewCard(tx: Transaction, orderId: number): Promise<CardVisit> {
  const order = await readOrder(tx, orderId);
  if (!order.parts.some(needsPayment)) throw conflict('This order does not need another card.');
  return openVisit(tx, { purpose: 'new_card', orderId, email: order.email });
}

/** One new card serves every part of the order that has yet to be paid. */
export async function completeNewCard(tx: Transaction, known: CardVisit, card: GatewayCard): Promise<CardVisit> {
  const visit = await readVisit(tx, known.id, 'lock');
  if (visit.status !== 'open' || visit.orderId === null) return visit;
  const parts = await lockPartsOf(tx, customerOf({ id: visit.orderId }), visit.orderId);
  const cardId = await saveCard(tx, card, visit.email);
  for (const part of parts.filter(({ stage }) => isOpen(stage))) {
    await change(tx, part, { cardId });
    await tryAgain(tx, part, { kind: 'card_changed', last4: card.last4 }, 'cardChanged');
  }
  return endVisit(tx, visit, 'done');
}

/** Starts a visit on which the customer, being present, authorises one part. */
export async function beginApproval(tx: Transaction, actor: Actor, partId: number): Promise<CardVisit> {
  const part = await readPart(tx, actor, partId);
  if (!needsPayment(part)) throw conflict(`Part ${part.reference} is not waiting for a payment.`);
  return openVisit(tx, { purpose: 'approval', orderId: part.orderId, partId, amount: part.total, email: part.email });
}

/** What the card page is to hold, if the visit is an approval. */
export async function holdToApprove(
  sql: Sql,
  shop: Shop,
  { id, partId, amount }: CardVisit,
): Promise<{ amount: number; currency: string; partId: number; reference: string; description: string } | undefined> {
  if (partId === null || amount === null) return undefined;
  const part = await readPart(sql, WAYBILL, partId);
  const reference = referenceOf(shop, part, `visit-${id}`);
  return { amount, currency: part.currency, partId, reference, description: `Order ${part.reference}` };
}

/** The hold exists by now whatever has become of the part. If that has ended, its workflow runs again to release it. */
export async function completeApproval(
  tx: Transaction,
  known: CardVisit,
  card: GatewayCard,
  charge: Outcome,
): Promise<CardVisit> {
  const visit = await readVisit(tx, known.id, 'lock');
  const { partId, orderId, amount } = visit;
  if (visit.status !== 'open' || partId === null || orderId === null || amount === null) return visit;
  const part = await lockPart(tx, customerOf({ id: orderId }), partId);
  const cardId = await saveCard(tx, card, visit.email);
  await change(tx, part, { cardId, finishedAt: null });
  const reference = referenceOf(part.shop, part, `visit-${visit.id}`);
  await tryAgain(tx, part, { kind: 'payment_approved' }, 'paymentApproved');
  await recordOutcome(
    tx,
    part,
    await addPayment(tx, part, { reference, cardId, amount, calls: 0 }),
    charge,
    'authorise',
  );
  return endVisit(tx, visit, 'done');
}

/** For staff: the customer says that the same card will work now. */
export async function retryPayment(tx: Transaction, actor: Actor, partId: number): Promise<void> {
  const part = await lockPart(tx, actor, partId);
  if (part.stage === 'authorising') return;
  if (!needsPayment(part)) throw conflict(`Part ${part.reference} has no declined payment to retry.`);
  await tryAgain(tx, part, { kind: 'payment_retried' }, 'paymentRetried');
}

/** For staff: gives up on the money for a part that has shipped. */
export async function writeOffPayment(tx: Transaction, actor: Actor, partId: number): Promise<void> {
  const part = await lockPart(tx, actor, partId);
  if (part.stage !== 'shipped' || !needsPayment(part))
    throw conflict(`Part ${part.reference} has no unpaid shipment to write off.`);
  await move(tx, part, 'completed', { kind: 'written_off', amount: part.total }, 'paymentWrittenOff');
  await bookSale(tx, part, 0);
}

async function tryAgain(tx: Transaction, part: LockedPart, event: PartEvent, signal: Signal): Promise<void> {
  await change(tx, part, { declineCode: null, ...(needsPayment(part) && NO_WAIT) });
  if (part.stage === 'payment_needed') await move(tx, part, 'authorising', event, signal);
  else await record(tx, part, event, signal);
}
