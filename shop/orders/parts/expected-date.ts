import { afterWorkingTime, nextDigest } from '../../catalog/suppliers/schedule.ts';
import { DAY } from '../../foundation/time/duration.ts';
import { dayIn, momentIn } from '../../foundation/time/wall-clock.ts';
import type { Part } from './part.ts';
import { hasShipped, UNCONFIRMED } from './stages.ts';

type Timing = Pick<Part, 'leadDays'> &
  Partial<Pick<Part, 'stage' | 'stageSince' | 'expectedOn' | 'digestAt' | 'supplierSchedule'>>;

/**
 * When the customer can expect a part, quoted or ordered, to ship. Its lead time runs, in its supplier's working days,
 * from when the supplier is told to ship. There is no date once it has shipped, been cancelled or run late.
 */
export function expectedToShip(part: Timing, now = new Date()): Date | string | null {
  const { leadDays, stage, stageSince, expectedOn, digestAt, supplierSchedule: schedule = null } = part;
  const afterLeadTime = (start: Date): Date => afterWorkingTime(schedule, start, leadDays * DAY);
  if (stage && (stage === 'cancelled' || hasShipped(stage))) return null;
  if (stage === 'backordered' && expectedOn) {
    // A promised day stays a day. Counting from its morning keeps a change of the clocks from moving it.
    const timeZone = schedule?.timeZone ?? 'UTC';
    return dayIn(timeZone, afterLeadTime(earliestToldToShip(part, momentIn(timeZone, expectedOn, '02:00'))));
  }
  if (stage !== 'awaiting_shipment' || !stageSince) return afterLeadTime(earliestToldToShip(part, now));
  const due = afterLeadTime(digestAt ?? stageSince);
  if (due >= now) return due;
  return now.getTime() - due.getTime() < DAY ? afterWorkingTime(schedule, now, 0) : null;
}

/** A supplier that takes a digest is asked for stock in one, and told to ship in the next. */
function earliestToldToShip(
  { stage = 'placed', digestAt, supplierSchedule: schedule = null }: Timing,
  from: Date,
): Date {
  const digestAfter = (moment: Date): Date => nextDigest(schedule, moment) ?? moment;
  if (stage === 'awaiting_stock') return digestAfter(digestAt && digestAt > from ? digestAt : from);
  const willBeAsked = UNCONFIRMED.includes(stage) && !(stage === 'placed' && schedule?.confirmsAutomatically);
  return digestAfter(willBeAsked ? digestAfter(from) : from);
}
