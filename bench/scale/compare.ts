import { percentile, round } from '../load.ts';
import type { Case } from './pages.ts';
import type { Site } from './site.ts';

/** PostgreSQL may change to a general plan on a statement's sixth use, and each connection counts for itself. */
const WARM_UP = 20;
const TIMED = 25;
/** A page that is far too slow is not repeated for minutes. */
const TIME_LIMIT_MS = 1500;

export interface Comparison {
  smallMs: number;
  largeMs: number;
  ratio: number;
  rows: string;
}

/** Asks the two shops in turn, so that whatever else the machine is doing slows both alike. */
export async function compare(page: Case, small: Site, large: Site): Promise<Comparison> {
  async function alternate(times: number): Promise<Comparison> {
    const smallTimes: number[] = [];
    const largeTimes: number[] = [];
    const until = Date.now() + TIME_LIMIT_MS;
    let rows = '';
    while (smallTimes.length < times && Date.now() < until) {
      const [few, many] = [await small.load(page), await large.load(page)];
      smallTimes.push(few.milliseconds);
      largeTimes.push(many.milliseconds);
      rows = `${few.rows}, ${many.rows}`;
    }
    const [smallMs, largeMs] = [percentile(smallTimes, 0.5), percentile(largeTimes, 0.5)];
    return { smallMs, largeMs, ratio: round(largeMs / smallMs), rows };
  }

  await alternate(WARM_UP);
  return alternate(TIMED);
}
