import { z } from 'zod';
import { country } from '../../foundation/addresses/address.ts';
import { normalisePostcode } from '../../foundation/addresses/postcode-patterns.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { optionalText } from '../../foundation/fields.ts';
import { selectTaxRates, type TaxRate } from './tax-rates.ts';

export const taxRateFilter = z.object({
  country: country.optional(),
  q: optionalText('the search', 100).optional(),
});

/** Oldest first. */
export async function listTaxRates(sql: Sql, request: PageRequest, archived = false): Promise<Page<TaxRate>> {
  const rest = sql`
    (archived_at is not null) = ${archived} and id > ${request.cursor ?? 0} order by id limit ${request.limit + 1}`;
  return toPage(await selectTaxRates(sql, rest), request);
}

/** The rates of whole countries and regions, archived ones last. */
export function listWideTaxRates(sql: Sql): Promise<TaxRate[]> {
  return selectTaxRates(sql, sql`lookup_keys is null order by archived_at is not null, country, region, tax_class, id`);
}

/** By place, with the many local rates after the few wide ones, and the archived ones last. */
export async function findTaxRates(
  sql: Sql,
  { country, q }: z.infer<typeof taxRateFilter>,
  { cursor, limit }: PageRequest,
): Promise<Page<TaxRate>> {
  const order = sql`archived_at is not null, lookup_keys is not null, country, region, priority, tax_class, id`;
  const where = sql`and`.join([
    sql`true`,
    country && sql`country = ${country}`,
    q &&
      sql`(lower(${q}) in (lower(region), tax_class) or ${normalisePostcode(q)} = any(postcodes)
        or strpos(lower(name || ' ' || array_to_string(cities, ' ')), lower(${q})) > 0)`,
    cursor !== undefined && sql`(${order}) > (select ${order} from tax_rates where id = ${cursor})`,
  ]);
  return toPage(await selectTaxRates(sql, sql`${where} order by ${order} limit ${limit + 1}`), { limit });
}

export async function hasTaxRates(sql: Sql): Promise<boolean> {
  return (await sql`select from tax_rates where archived_at is null limit 1`).length > 0;
}
