/** What the address forms need to know of the shop's shipping and tax. */
import { COUNTRY_CODES } from '../../foundation/addresses/countries.ts';
import type { Sql } from '../../foundation/database/connection.ts';

/** The codes of the countries that some shipping method delivers to, from a supplier that ships there. */
export async function countriesServed(sql: Sql): Promise<readonly string[]> {
  const routes = await sql<{ countries: string[] | null; shipsTo: string[] | null }[]>`
    with senders as (select id, countries from suppliers where archived_at is null)
    select m.countries, s.countries as ships_to
    from shipping_methods m join senders s on s.id = m.supplier_id where m.archived_at is null
    union select m.countries, s.countries
    from shipping_methods m left join (select distinct countries from senders) s on true
    where m.archived_at is null and m.supplier_id is null`;
  const served = routes.flatMap(({ countries, shipsTo }) =>
    (countries ?? COUNTRY_CODES).filter((country) => shipsTo?.includes(country) ?? true),
  );
  return [...new Set(served)].sort();
}

/** Whether what an order costs in a country depends on the region, so that a form must ask for it. */
export async function isPricedByRegion(sql: Sql, country: string): Promise<boolean> {
  const [regional] = await sql`
    select from tax_rates where country = ${country} and region <> '' and archived_at is null and lookup_keys is null
    union all select from shipping_methods, unnest(regions) as region
    where archived_at is null and left(region, 2) = ${country} limit 1`;
  return regional !== undefined;
}
