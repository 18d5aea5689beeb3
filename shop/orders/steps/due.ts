/** What happens while a part waits: its reminders, the consequence of its deadline, and the upkeep of its hold. */

import type { Transaction } from '../../foundation/database/connection.ts';
import { escalatePauseIfDue } from '../custom-steps/answers.ts';
import { cancel } from '../parts/cancellation.ts';
import { waitUntil, whatIsDue } from '../parts/deadlines.ts';
import { record } from '../parts/events.ts';
import type { LockedPart } from '../parts/lock.ts';
import { tell } from '../parts/mail.ts';
import { change, move } from '../parts/move.ts';
import { rerouteOrCancel } from '../parts/reroute.ts';
import { needsPayment } from '../parts/stages.ts';
import { paymentsOf } from '../payments/payments.ts';
import { capturePayment, clearUp, keepHold } from './payment.ts';
import type { Step } from './step.ts';

export const doWhatIsDue: Step = async (tx, part, terms) => {
  await escalatePauseIfDue(tx, part);
  const due = whatIsDue(part);
  if (due === 'reminder') await remind(tx, part);
  if (due === 'consequence') await endWait(tx, part);
  if (part.stage === 'awaiting_shipment') return keepHold(tx, part, terms);
  if (part.stage === 'shipped') return capturePayment(tx, part, terms);
  return part.stage === 'cancelled' ? undefined : clearUp(tx, part, await paymentsOf(tx, part.id));
};

async function remind(tx: Transaction, part: LockedPart): Promise<void> {
  const audience = needsPayment(part) ? 'customer' : 'supplier';
  await record(tx, part, { kind: 'reminded', audience });
  await tell(tx, part, audience, 'reminder', { occasion: part.dueAt?.getTime() });
  if (part.deadlineAt) await change(tx, part, waitUntil(part, part.deadlineAt));
}

async function endWait(tx: Transaction, part: LockedPart): Promise<void> {
  if (part.stage === 'awaiting_stock') return rerouteOrCancel(tx, part, { kind: 'unanswered' });
  if (part.stage === 'backordered') return askAgain(tx, part);
  // Once the supplier has been told to ship the parcel may have left, so only a person may cancel.
  return part.clearedAt ? escalate(tx, part) : cancel(tx, part, 'unpaid');
}

async function askAgain(tx: Transaction, part: LockedPart): Promise<void> {
  await move(tx, part, 'awaiting_stock', { kind: 'stock_asked' });
  await tell(tx, part, 'supplier', 'confirm-stock', { occasion: part.stageSince.getTime() });
}

async function escalate(tx: Transaction, part: LockedPart): Promise<void> {
  const occasion = part.deadlineAt?.getTime();
  await change(tx, part, { dueAt: null, escalatedAt: new Date() });
  await record(tx, part, { kind: 'escalated' });
  await tell(tx, part, 'owner', 'overdue', { occasion });
  if (part.stage !== 'awaiting_shipment') return;
  await tell(tx, part, 'supplier', 'reminder', { occasion, data: { isOverdue: true } });
  await tell(tx, part, 'customer', 'late');
}
