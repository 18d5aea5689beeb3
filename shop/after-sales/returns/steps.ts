/** The steps of a return's workflow. Each reads the database and does what is still to do, which may be nothing. */

import type { Transaction } from '../../foundation/database/connection.ts';
import { hasPassed } from '../../foundation/time/duration.ts';
import { type Audience, mailAboutPart } from '../../orders/parts/mail.ts';
import { isUnderWay } from '../return-stages.ts';
import { moveReturn } from './move.ts';
import { changeReturn, type LockedReturn } from './return.ts';

export async function announceReturn(tx: Transaction, goods: LockedReturn): Promise<void> {
  if (goods.stage !== 'requested') return;
  await mailAboutReturn(tx, goods, 'customer', 'return-requested');
  await mailAboutReturn(tx, goods, 'owner', 'return-requested');
}

export async function remindOwnerOfReturn(tx: Transaction, goods: LockedReturn): Promise<void> {
  if ((goods.stage !== 'requested' && goods.stage !== 'received') || !hasPassed(goods.dueAt)) return;
  await mailAboutReturn(tx, goods, 'owner', 'return-overdue');
  await changeReturn(tx, goods, { dueAt: null });
}

export async function sendReturnInstructions(tx: Transaction, goods: LockedReturn): Promise<void> {
  if (goods.stage !== 'approved') return;
  await mailAboutReturn(tx, goods, 'customer', 'return-approved');
  if (goods.toSupplier) await mailAboutReturn(tx, goods, 'supplier', 'return-coming');
}

export async function letReturnLapse(tx: Transaction, goods: LockedReturn): Promise<void> {
  if (goods.stage !== 'approved' || !hasPassed(goods.dueAt)) return;
  await moveReturn(tx, goods, 'lapsed', { kind: 'return_lapsed', returnId: goods.id });
}

export async function acknowledgeReturnedGoods(tx: Transaction, goods: LockedReturn): Promise<void> {
  if (goods.stage === 'received') await mailAboutReturn(tx, goods, 'customer', 'return-received');
}

/** The customer hears of a refund from the refund's own workflow, once it has been paid. */
export async function announceEndOfReturn(tx: Transaction, goods: LockedReturn): Promise<void> {
  if (isUnderWay(goods.stage) || goods.finishedAt) return;
  if (goods.stage !== 'refunded') await mailAboutReturn(tx, goods, 'customer', 'return-ended');
  if (goods.stage === 'withdrawn' || goods.stage === 'lapsed') {
    await mailAboutReturn(tx, goods, 'owner', 'return-ended');
    if (goods.toSupplier) await mailAboutReturn(tx, goods, 'supplier', 'return-ended');
  }
  await changeReturn(tx, goods, { finishedAt: new Date() });
}

function mailAboutReturn(
  tx: Transaction,
  { part, ...goods }: LockedReturn,
  audience: Audience,
  subject: string,
): Promise<void> {
  return mailAboutPart(tx, part, audience, subject, {
    occasion: `${goods.id} ${goods.stage}`,
    data: { goods, lines: goods.lines },
  });
}
