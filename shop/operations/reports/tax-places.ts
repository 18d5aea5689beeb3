/** Which place an invoice's tax belongs to. */

import { millionths, UNNAMED } from '../../catalog/pricing/amounts.ts';
import { regionCodeFor, regionCodeOf } from '../../foundation/addresses/regions.ts';
import type { Fragment, Sql } from '../../foundation/database/connection.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';

/** What is known of where an invoice's goods went. */
export interface Whereabouts {
  country: string;
  region: string | null;
  postcode?: string | null;
  /** The invoice names no destination and its order has been erased, so `region` is only the buyer's. */
  isErased?: boolean;
}

export interface InvoicedRate {
  name: string;
  rate: string;
  /** Empty for a whole country's rate, and for any rate of an order that was placed before rates had names. */
  region: string;
}

/** The whereabouts of `invoices i`. One that names no destination has the address that its part was sent to. */
export function whereabouts(sql: Sql): Fragment {
  return sql`coalesce(i.content -> 'destination', (
    select jsonb_build_object('country', sent.address -> 'country') || case when o.email = ${ERASED}
      then jsonb_build_object('region', i.content -> 'buyer' -> 'region', 'isErased', true)
      else jsonb_build_object('region', sent.address -> 'region',
        'postcode', case when sent.address ->> 'country' in ('US', 'CA') then sent.address -> 'postcode' end) end
    from parts p join orders o on o.id = p.order_id, lateral (select coalesce(p.former_address, o.shipping_address) as address) sent
    where p.id = i.part_id))`;
}

/** The code of the region that goods went to, or nothing if that is not known. */
export function destinationRegion(to: Whereabouts): string {
  return to.isErased ? '' : (regionCodeFor(to) ?? '');
}

/**
 * Returns a function that gives the code of the region that a tax is owed to, or nothing for a whole country's.
 * 1. A rate that names its region belongs to it.
 * 2. The United States has no national tax, so there any other belongs to the state that the goods went to.
 * 3. A rate with no name may be a region's that was not recorded. It is, if the shop has had a rate for the region that
 *    the goods went to, unless only the country's rate has this percentage.
 * 4. Where erasure took the address, the region is the only one with this percentage, or else the buyer's if it has it.
 */
export async function taxRegions(sql: Sql): Promise<(to: Whereabouts, rate: InvoicedRate) => string> {
  const rows = await sql<{ country: string; region: string; rate: string }[]>`
    select distinct country, region, rate::text from tax_rates where lookup_keys is null`;
  const known = rows.map(({ country, region, rate }) => ({
    country,
    region: regionCodeOf(country, region) ?? region ?? '',
    millionths: millionths(rate),
  }));

  return (to, { name, rate, region }) => {
    if (region) return region;
    if (to.country !== 'US' && name !== UNNAMED) return '';
    const ofCountry = known.filter(({ country }) => country === to.country);
    const alike = new Set(ofCountry.flatMap((other) => (other.millionths === millionths(rate) ? other.region : [])));
    const named = regionCodeFor(to) ?? to.region ?? '';
    if (to.isErased) return alike.size === 1 ? [...alike].join() : alike.has(named) ? named : '';
    if (to.country === 'US') return destinationRegion(to);
    const hasOwnRate = ofCountry.some((other) => other.region === named);
    return hasOwnRate && (alike.has(named) || !alike.has('')) ? named : '';
  };
}
