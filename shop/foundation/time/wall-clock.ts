/** Between moments and what the clocks of a time zone show. */
import { DAY } from './duration.ts';

const clocks = new Map<string, Intl.DateTimeFormat>();

/** The zone's calendar day at a moment, as `YYYY-MM-DD`. */
export function dayIn(timeZone: string, moment: Date): string {
  return new Date(shownAt(timeZone, moment.getTime())).toISOString().slice(0, 10);
}

export function dayAfter(day: string): string {
  return new Date(Date.parse(day) + DAY).toISOString().slice(0, 10);
}

/**
 * When the zone's clocks show a time, given as `HH:MM`, on a day. A time that summer time skips comes as much later as
 * the clocks jump, and of one that comes twice the first counts.
 */
export function momentIn(timeZone: string, day: string, time = '00:00'): Date {
  const wanted = Date.parse(`${day}T${time}Z`);
  const byOffsetAt = (near: number): number => wanted - (shownAt(timeZone, near) - near);
  const [before, after] = [byOffsetAt(wanted - DAY), byOffsetAt(wanted + DAY)];
  return new Date([before, after].find((moment) => shownAt(timeZone, moment) === wanted) ?? before);
}

/** What the clocks show, to the second, read as if it were UTC. */
function shownAt(timeZone: string, moment: number): number {
  const clock =
    clocks.get(timeZone) ?? new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  clocks.set(timeZone, clock);
  return Date.parse(`${clock.format(moment).replace(' ', 'T')}Z`);
}
