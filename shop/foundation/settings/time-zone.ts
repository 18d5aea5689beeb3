import type { Fragment, Sql, Transaction } from '../database/connection.ts';
import { invalid } from '../refusal.ts';

/** Intl gives these summer time, and PostgreSQL reads them as abbreviations that have none. */
const AMBIGUOUS = ['CET', 'EET', 'MET', 'WET'];

/**
 * Readies the shop for another time zone. A promotion is stored as two moments, which move so that it keeps its days.
 * Coupons are stored as days and invoices with their own zone, so they need nothing.
 */
export async function changeTimeZone(tx: Transaction, from: string, to: string): Promise<void> {
  const [known] = await tx`select from pg_timezone_names where lower(name) = lower(${to})`;
  if (!known || AMBIGUOUS.includes(to.toUpperCase())) {
    throw invalid('timeZone', `The database does not know ${to} as a time zone. Give one such as Europe/London`);
  }
  // An earlier release accepted zones that PostgreSQL cannot read. No days could be saved under those.
  const [wasReadable] = await tx`
    select from pg_timezone_abbrevs where abbrev = upper(${from})
    union all select from pg_timezone_names where lower(name) = lower(${from}) limit 1`;
  if (!wasReadable) return;
  await tx`
    update variants set promo_from = ${moved(tx, tx`promo_from`, from, to)}, promo_until = ${moved(tx, tx`promo_until`, from, to)}
    where promo_from is not null or promo_until is not null`;
}

/** The same day and time in another zone. A day's start stays its start, even where summer time skips midnight. */
function moved(sql: Sql, moment: Fragment, from: string, to: string): Fragment {
  const local = sql`(${moment} at time zone ${from})`;
  const midnight = sql`date_trunc('day', ${local})`;
  return sql`(case when ${midnight} at time zone ${from} = ${moment} then ${midnight} else ${local} end) at time zone ${to}`;
}
