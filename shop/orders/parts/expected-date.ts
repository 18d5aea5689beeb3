import { DAY } from '../../foundation/time/duration.ts';
import type { Part } from './part.ts';
import { hasShipped } from './stages.ts';

type Timing = Pick<Part, 'leadDays'> & Partial<Pick<Part, 'stage' | 'stageSince' | 'expectedOn'>>;

/**
 * When the customer can expect a part, quoted or ordered, to ship. Its lead time runs from when the supplier is told to
 * ship, which is now at the earliest until that happens. There is no date once it has shipped, been cancelled or run late.
 */
export function expectedToShip(
  { leadDays, stage, stageSince, expectedOn }: Timing,
  now = new Date(),
): Date | string | null {
  const afterLeadTime = (start: Date): Date => new Date(start.getTime() + leadDays * DAY);
  if (stage && (stage === 'cancelled' || hasShipped(stage))) return null;
  // A promised day has no time zone, and stays a day.
  if (stage === 'backordered' && expectedOn) return afterLeadTime(new Date(expectedOn)).toISOString().slice(0, 10);
  if (stage !== 'awaiting_shipment' || !stageSince) return afterLeadTime(now);
  const due = afterLeadTime(stageSince);
  if (due >= now) return due;
  return now.getTime() - due.getTime() < DAY ? now : null;
}
