import { z } from 'zod';

const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS = [7 * DAY, DAY, HOUR, MINUTE, SECOND];
const PATTERN = /^P(?=.)(?:(\d+)W)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?)?$/;

/** An ISO 8601 duration. Months and years are refused, since their length varies. */
export const duration = z
  .string()
  .refine(
    (value) => milliseconds(value) >= SECOND && milliseconds(value) <= 366 * DAY,
    'Give an ISO 8601 duration from one second to 366 days, in weeks, days, hours, minutes or seconds, such as PT72H',
  )
  .describe('An ISO 8601 duration, such as PT72H or P5D');

export function milliseconds(isoDuration: string): number {
  const match = PATTERN.exec(isoDuration);
  return match ? UNITS.reduce((total, unit, i) => total + unit * Number(match[i + 1] ?? 0), 0) : Number.NaN;
}

export function after(moment: Date, isoDuration: string): Date {
  return new Date(moment.getTime() + milliseconds(isoDuration));
}

export function hasPassed(deadline: Date | null): boolean {
  return deadline !== null && deadline.getTime() <= Date.now();
}
