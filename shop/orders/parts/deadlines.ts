/**
 * When each wait ends. A wait has two reminders, a third and two thirds of the way through, and then its consequence.
 * The times are stored, so a workflow that is started afresh keeps them. A supplier's time runs from the digest that
 * tells it, if it takes one, and only on its working days.
 */
import { afterWorkingTime, nextDigest, type Schedule, workingTimeBetween } from '../../catalog/suppliers/schedule.ts';
import { after, DAY, milliseconds } from '../../foundation/time/duration.ts';
import type { LockedPart } from './lock.ts';

export type Wait = Pick<LockedPart, 'deadlineAt' | 'dueAt' | 'escalatedAt'>;

export const NO_WAIT: Wait = { deadlineAt: null, dueAt: null, escalatedAt: null };

export function waitOnEntering(part: LockedPart): Wait & Pick<LockedPart, 'digestAt'> {
  const { shop, stage, stageSince } = part;
  if (stage === 'payment_needed') return { ...waitUntil(part, after(stageSince, shop.payWithin)), digestAt: null };
  if (!waitsForSupplier(part)) return { ...NO_WAIT, digestAt: null };
  const digestAt = nextDigest(part.supplierSchedule, stageSince);
  const told = { ...part, digestAt };
  return { ...waitUntil(told, supplierDeadline(told)), digestAt };
}

/** The wait of a supplier whose digest is later than was planned. It is never shorter than it was. */
export function waitFromDigest(part: LockedPart, digestAt: Date): Wait & Pick<LockedPart, 'digestAt'> {
  const told = { ...part, digestAt };
  const deadline = Math.max(supplierDeadline(told).getTime(), part.deadlineAt?.getTime() ?? 0);
  return { ...waitUntil(told, new Date(deadline)), digestAt };
}

export function waitsForSupplier({ stage }: Pick<LockedPart, 'stage'>): boolean {
  return stage === 'awaiting_stock' || stage === 'awaiting_shipment';
}

/** The wait as it stands from now: reminders whose time has gone by are skipped. */
export function waitUntil(part: LockedPart, deadlineAt: Date): Wait {
  const [from, schedule] = [remindersFrom(part), scheduleOf(part)];
  const third = Math.floor(workingTimeBetween(schedule, from, deadlineAt) / 3);
  const reminders = third > 0 ? [third, 2 * third].map((time) => afterWorkingTime(schedule, from, time)) : [];
  return { deadlineAt, dueAt: reminders.find((at) => at.getTime() > Date.now()) ?? deadlineAt, escalatedAt: null };
}

/** What the wait calls for now, if anything. */
export function whatIsDue({ dueAt, deadlineAt }: Wait): 'reminder' | 'consequence' | undefined {
  if (!dueAt || !deadlineAt || dueAt.getTime() > Date.now()) return undefined;
  return deadlineAt.getTime() > Date.now() ? 'reminder' : 'consequence';
}

function supplierDeadline(part: LockedPart): Date {
  const allowed =
    part.stage === 'awaiting_stock'
      ? (part.supplierAnswerWithin ?? part.shop.stockAnswerWithin)
      : (part.supplierShipmentGrace ?? part.shop.shipmentGrace);
  return afterWorkingTime(part.supplierSchedule, remindersFrom(part), milliseconds(allowed));
}

/** A customer's wait takes no days off. */
function scheduleOf(part: LockedPart): Schedule | null {
  return waitsForSupplier(part) ? part.supplierSchedule : null;
}

/** A supplier is not chased for a parcel within its own lead time. */
function remindersFrom(part: LockedPart): Date {
  const { stage, stageSince, digestAt, leadDays } = part;
  if (!waitsForSupplier(part)) return stageSince;
  const leadTime = stage === 'awaiting_shipment' ? leadDays * DAY : 0;
  return afterWorkingTime(part.supplierSchedule, digestAt ?? stageSince, leadTime);
}
