import type { Format } from '../../foundation/language/format.ts';

/** A promotion that is stored as ending at midnight was given by its last day, and is shown by it. */
export function promotionEnd(end: Date, { date, dateTime }: Format): string {
  const lastDay = date(new Date(end.getTime() - 1));
  return lastDay === date(end) ? dateTime(end) : lastDay;
}
