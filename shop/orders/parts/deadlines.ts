/**
 * When each wait ends. A wait has two reminders, a third and two thirds of the way through, and then its consequence.
 * The times are stored, so a workflow that is started afresh keeps them.
 */
import { after, DAY } from '../../foundation/time/duration.ts';
import type { LockedPart } from './lock.ts';

export type Wait = Pick<LockedPart, 'deadlineAt' | 'dueAt' | 'escalatedAt'>;

export const NO_WAIT: Wait = { deadlineAt: null, dueAt: null, escalatedAt: null };

export function waitOnEntering(part: LockedPart): Wait {
  const { shop, stageSince } = part;
  switch (part.stage) {
    case 'awaiting_stock':
      return waitUntil(part, after(stageSince, part.supplierAnswerWithin ?? shop.stockAnswerWithin));
    case 'payment_needed':
      return waitUntil(part, after(stageSince, shop.payWithin));
    case 'awaiting_shipment':
      return waitUntil(part, after(remindersFrom(part), part.supplierShipmentGrace ?? shop.shipmentGrace));
    default:
      return NO_WAIT;
  }
}

/** The wait as it stands from now: reminders whose time has gone by are skipped. */
export function waitUntil(part: LockedPart, deadlineAt: Date): Wait {
  const from = remindersFrom(part).getTime();
  const third = Math.floor((deadlineAt.getTime() - from) / 3);
  const reminder = [from + third, from + 2 * third].find((at) => at > Date.now() && third > 0);
  return { deadlineAt, dueAt: reminder ? new Date(reminder) : deadlineAt, escalatedAt: null };
}

/** What the wait calls for now, if anything. */
export function whatIsDue({ dueAt, deadlineAt }: Wait): 'reminder' | 'consequence' | undefined {
  if (!dueAt || !deadlineAt || dueAt.getTime() > Date.now()) return undefined;
  return deadlineAt.getTime() > Date.now() ? 'reminder' : 'consequence';
}

/** A supplier is not chased for a parcel within its own lead time. */
function remindersFrom({ stage, stageSince, leadDays }: LockedPart): Date {
  return stage === 'awaiting_shipment' ? new Date(stageSince.getTime() + leadDays * DAY) : stageSince;
}
