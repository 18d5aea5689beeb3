/** What people decide about a return. Saying the same thing twice changes nothing and is no error. */
import type { z } from 'zod';
import type { Actor } from '../../foundation/access/actor.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { conflict } from '../../foundation/refusal.ts';
import { createRefund, refundRequest } from '../refunds/decisions.ts';
import { type Refund, readRefund } from '../refunds/refund.ts';
import { refundableOf } from '../refunds/refundable.ts';
import { areSame, chosenLines, quantityOf, requireAvailable } from '../units.ts';
import { type Approval, destinationOf } from './destination.ts';
import { moveReturn } from './move.ts';
import { requestReturn, type returnRequest } from './request.ts';
import { changeReturn, lockReturn, type Return, readReturn } from './return.ts';

export const returnRefund = refundRequest.extend({
  lines: chosenLines.optional().describe("Some of the return's lines; all of them unless given"),
});

/** For staff: a return that is approved from the start. `position` is as for `requestReturn`. */
export async function startReturn(
  tx: Transaction,
  actor: Actor,
  partId: number,
  request: z.infer<typeof returnRequest> & Approval,
  position?: number,
): Promise<Return> {
  const { id, stage } = await requestReturn(tx, actor, partId, request, position);
  if (stage === 'requested') await approveReturn(tx, actor, id, request);
  return readReturn(tx, id);
}

export async function approveReturn(tx: Transaction, actor: Actor, id: number, given: Approval): Promise<void> {
  const goods = await lockReturn(tx, actor, id);
  const where = { sendTo: await destinationOf(tx, goods.part, given), toSupplier: given.toSupplier };
  if (goods.stage === 'approved' && goods.sendTo === where.sendTo) return;
  const event = { kind: 'return_approved', returnId: id, toSupplier: where.toSupplier } as const;
  await moveReturn(tx, goods, 'approved', event, 'returnApproved');
  await changeReturn(tx, goods, where);
}

/** The customer is told the reason. */
export async function declineReturn(
  tx: Transaction,
  actor: Actor,
  id: number,
  { reason }: { reason: string },
): Promise<void> {
  const goods = await lockReturn(tx, actor, id);
  if (goods.stage === 'declined') return;
  await moveReturn(tx, goods, 'declined', { kind: 'return_declined', returnId: id, reason }, 'returnDeclined');
  await changeReturn(tx, goods, { answer: reason });
}

export async function withdrawReturn(tx: Transaction, actor: Actor, id: number): Promise<void> {
  const goods = await lockReturn(tx, actor, id);
  if (goods.stage === 'withdrawn') return;
  await moveReturn(tx, goods, 'withdrawn', { kind: 'return_withdrawn', returnId: id }, 'returnWithdrawn');
}

export async function receiveReturn(tx: Transaction, actor: Actor, id: number): Promise<void> {
  const goods = await lockReturn(tx, actor, id);
  if (goods.stage === 'received') return;
  if (goods.stage === 'lapsed') {
    // A lapsed return gave up its claim to the units.
    const left = await refundableOf(tx, goods.part);
    if (goods.lines.some((units) => units.quantity > quantityOf(units, [left]))) {
      throw conflict(`Return ${goods.reference} has lapsed, and its goods have since been refunded or put in another.`);
    }
  }
  await moveReturn(tx, goods, 'received', { kind: 'return_received', returnId: id }, 'returnReceived');
}

export async function refundReturn(
  tx: Transaction,
  actor: Actor,
  id: number,
  request: z.infer<typeof returnRefund>,
): Promise<Refund> {
  const goods = await lockReturn(tx, actor, id);
  const lines = request.lines ?? goods.lines.map(({ id, quantity }) => ({ id, quantity }));
  const duplicate = goods.refundId && (await readRefund(tx, goods.refundId));
  if (
    duplicate &&
    areSame(duplicate.lines, lines) &&
    duplicate.withShipping === (request.shipping && goods.part.shipping > 0)
  )
    return duplicate;
  await moveReturn(tx, goods, 'refunded', { kind: 'return_refunded', returnId: id }, 'returnRefunded');
  requireAvailable(goods.part, lines, goods.lines, 'refunded for this return');
  return createRefund(tx, goods.part, { ...request, lines }, id);
}

/** For goods that came back unfit, were replaced, or were never paid for. The customer is told the reason. */
export async function closeReturn(
  tx: Transaction,
  actor: Actor,
  id: number,
  { reason }: { reason: string },
): Promise<void> {
  const goods = await lockReturn(tx, actor, id);
  if (goods.stage === 'closed') return;
  await moveReturn(tx, goods, 'closed', { kind: 'return_closed', returnId: id, reason }, 'returnClosed');
  await changeReturn(tx, goods, { answer: reason });
}
