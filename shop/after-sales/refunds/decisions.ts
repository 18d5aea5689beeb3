/** What staff decide about refunds. The refund's workflow carries it out. */
import { z } from 'zod';
import type { Actor } from '../../foundation/access/actor.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { sum } from '../../foundation/money/share.ts';
import { addToOutbox } from '../../foundation/queues/outbox.ts';
import { conflict, invalid } from '../../foundation/refusal.ts';
import { worthOf } from '../../orders/invoices/content.ts';
import { recordEvent } from '../../orders/parts/events.ts';
import { type LockedPart, lockPart } from '../../orders/parts/lock.ts';
import { disputesOf } from '../disputes/dispute.ts';
import { areSame, chosenLines, describeUnits, itemsRefunded, lineOf, quantityOf, requireAvailable } from '../units.ts';
import { bookPayment } from './bookings.ts';
import { changeRefund, type LockedRefund, lockRefund, type Refund, readRefund, refundsOf } from './refund.ts';
import { refundableOf } from './refundable.ts';

export const refundRequest = z.strictObject({
  lines: chosenLines,
  shipping: z.boolean().default(false).describe("Also refund the part's shipping"),
  supplierCredits: z.boolean().default(false).describe('Take the cost of these goods off what the supplier is owed'),
});

export type RefundRequest = z.infer<typeof refundRequest>;

/** A form gives the `position` that its refund is to have, so that sending it twice refunds once. */
export async function refundPart(
  tx: Transaction,
  actor: Actor,
  partId: number,
  request: RefundRequest,
  position?: number,
): Promise<Refund> {
  const part = await lockPart(tx, actor, partId);
  const duplicate = position && (await refundsOf(tx, [partId])).find((refund) => refund.position === position);
  if (!duplicate) return createRefund(tx, part, request, null);
  if (areSame(duplicate.lines, request.lines) && duplicate.withShipping === (request.shipping && part.shipping > 0))
    return duplicate;
  throw conflict(`Part ${part.reference} has had another refund since this form was shown. Check what is left.`);
}

export async function createRefund(
  tx: Transaction,
  part: LockedPart,
  request: RefundRequest,
  returnId: number | null,
): Promise<Refund> {
  if (request.lines.length === 0 && !request.shipping) throw invalid('lines', 'Choose something to refund');
  const left = await refundableOf(tx, part, returnId);
  if (left.obstacle) throw conflict(left.obstacle);
  requireAvailable(part, request.lines, left.lines, 'refunded');
  const withShipping = request.shipping && part.shipping > 0;
  if (withShipping && !left.shipping)
    throw conflict(`The shipping of part ${part.reference} has been refunded already.`);

  const lines = request.lines.map((units) => ({ ...units, skipped: quantityOf(units, left.earlier) }));
  const amount = Math.min(worthOf(itemsRefunded(part, { lines, withShipping })), left.amount);
  if (amount === 0) throw conflict('The customer paid nothing for that, so there is nothing to refund.');
  const cost = sum(lines.map((units) => lineOf(part, units).unitCost * units.quantity));
  const row = {
    ...{ partId: part.id, position: left.earlier.length + 1, returnId, amount, withShipping },
    supplierCredit: request.supplierCredits ? cost : 0,
  };
  const { id: refundId } = only(await tx<{ id: number }[]>`insert into refunds ${tx(row)} returning id`);
  const rows = lines.map(({ id, ...units }) => ({ refundId, lineId: id, ...units }));
  if (rows.length > 0) await tx`insert into refund_lines ${tx(rows)}`;
  await recordEvent(tx, part, {
    kind: 'refund_requested',
    refundId,
    amount,
    goods: describeUnits(part, lines, withShipping),
  });
  await addToOutbox(tx, { kind: 'refund', id: refundId });
  return readRefund(tx, refundId);
}

export async function retryRefund(tx: Transaction, actor: Actor, id: number): Promise<void> {
  const refund = await lockRefund(tx, actor, id);
  if (refund.attempt > 1 && ['requested', 'pending', 'succeeded'].includes(refund.stage)) return;
  requireFailed(refund);
  const attempt = { attempt: refund.attempt + 1, spentKeys: 0, gatewayId: null, failure: null };
  await changeRefund(tx, refund, { ...attempt, stage: 'requested', stageSince: new Date(), dueAt: null });
  await recordEvent(tx, refund.part, { kind: 'refund_retried', refundId: id, amount: refund.amount });
  await addToOutbox(tx, { kind: 'refund', id }, 'refundRetried');
}

export async function recordPaidFromBank(tx: Transaction, actor: Actor, id: number): Promise<void> {
  await recordPaid(tx, await lockRefund(tx, actor, id), 'paid_from_bank');
}

/** For a refund that the gateway refused because the charge was disputed, once the bank has paid the customer. */
export async function recordPaidByDispute(tx: Transaction, actor: Actor, id: number): Promise<void> {
  const refund = await lockRefund(tx, actor, id);
  const disputes = await disputesOf(tx, [refund.partId]);
  if (!disputes.some(({ status }) => status === 'lost')) {
    throw conflict(`No dispute of part ${refund.part.reference} has been lost.`);
  }
  await recordPaid(tx, refund, 'paid_by_dispute');
}

async function recordPaid(
  tx: Transaction,
  refund: LockedRefund,
  stage: 'paid_from_bank' | 'paid_by_dispute',
): Promise<void> {
  if (refund.stage === stage) return;
  requireFailed(refund);
  await changeRefund(tx, refund, { stage, stageSince: new Date(), dueAt: null });
  await recordEvent(tx, refund.part, { kind: `refund_${stage}`, refundId: refund.id, amount: refund.amount });
  await bookPayment(tx, refund, stage === 'paid_from_bank' ? 'bank' : 'disputes');
  await addToOutbox(tx, { kind: 'refund', id: refund.id }, 'refundPaid');
}

function requireFailed({ stage, part }: LockedRefund): void {
  if (stage === 'failed') return;
  const state = stage === 'requested' || stage === 'pending' ? 'is on its way to the card' : 'has been paid';
  throw conflict(`This refund of part ${part.reference} ${state}.`);
}
