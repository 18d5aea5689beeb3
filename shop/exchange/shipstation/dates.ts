/** ShipStation's dates: `MM/dd/yyyy HH:mm`, in UTC. */
import { invalid } from '../../foundation/refusal.ts';

export function writeDate(moment: Date): string {
  return moment.toISOString().replace(/^(\d+)-(\d+)-(\d+)T(\d+:\d+).*/, '$2/$3/$1 $4');
}

/** The start of the minute that is named. Seconds are dropped. */
export function readDate(field: string, text: string): Date {
  const parts = /^(\d\d?)\/(\d\d?)\/([1-9]\d{3}) (\d\d?):(\d\d)(?::[0-5]\d)?$/.exec(text.trim());
  const [month, day, year, hour, minute] = parts?.slice(1).map((part) => part.padStart(2, '0')) ?? [];
  const iso = `${year}-${month}-${day}T${hour}:${minute}:00.000Z`;
  const moment = new Date(iso);
  // Date reads 30 February as a day in March.
  if (moment.toJSON() === iso) return moment;
  throw invalid(field, `Give ${field} in UTC as MM/dd/yyyy HH:mm, such as 12/31/2030 14:05.`);
}
