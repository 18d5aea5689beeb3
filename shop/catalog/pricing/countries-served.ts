/** What the address forms need to know of the shop's shipping and tax. */
import { COUNTRY_CODES } from '../../foundation/addresses/countries.ts';
import type { Sql } from '../../foundation/database/connection.ts';

/** The codes of the countries that some shipping method delivers to. */
export async function countriesServed(sql: Sql): Promise<readonly string[]> {
  const lists = await sql<{ countries: string[] | null }[]>`
    select distinct countries from shipping_methods where archived_at is null`;
  return [...new Set(lists.flatMap(({ countries }) => countries ?? COUNTRY_CODES))].sort();
}

/** Whether what an order costs in a country depends on the region, so that a form must ask for it. */
export async function isPricedByRegion(sql: Sql, country: string): Promise<boolean> {
  const [rate] = await sql`
    select from tax_rates where country = ${country} and region <> '' and archived_at is null limit 1`;
  return rate !== undefined;
}
