import { z } from 'zod';
import { type Address, country } from '../addresses/address.ts';
import { only, type Sql } from '../database/connection.ts';
import { optionalText, text } from '../fields.ts';

/** The class of a product that names no other, and the one whose rate shipping follows. */
export const STANDARD = 'standard';

export const newTaxRate = z.strictObject({
  country,
  region: optionalText('the region', 100).default(''),
  taxClass: text('the tax class', 50).toLowerCase().default(STANDARD),
  rate: z
    .string('Give the rate as text, such as "17.5"')
    .trim()
    .regex(
      /^(100(\.0{1,4})?|\d{1,2}(\.\d{1,4})?)$/,
      'Enter a percentage from 0 to 100 with up to four decimals, such as 17.5',
    ),
  onShipping: z.boolean('Say whether the rate applies to shipping').default(false),
});

export type TaxRate = z.output<typeof newTaxRate> & { id: number };

/** Sets the rate for a place and class, replacing any that it had. */
export async function setTaxRate(sql: Sql, rate: z.output<typeof newTaxRate>): Promise<TaxRate> {
  return only(
    await sql<TaxRate[]>`
      insert into tax_rates ${sql(rate)}
      on conflict (country, region, tax_class) do update set rate = excluded.rate, on_shipping = excluded.on_shipping
      returning id, country, region, tax_class, trim_scale(rate) as rate, on_shipping`,
  );
}

export async function listTaxRates(sql: Sql): Promise<TaxRate[]> {
  return sql<TaxRate[]>`
    select id, country, region, tax_class, trim_scale(rate) as rate, on_shipping
    from tax_rates order by country, region, tax_class`;
}

/** The percentages that apply to one destination. */
export interface Taxes {
  rateOf(taxClass: string): string;
  onShipping: string;
}

/** A region's rate comes before its country's, and a class with no rate of its own pays the standard one. */
export async function taxesFor(sql: Sql, { country, region }: Address): Promise<Taxes> {
  const rates = await sql<Pick<TaxRate, 'taxClass' | 'rate' | 'onShipping'>[]>`
    select tax_class, trim_scale(rate) as rate, on_shipping from tax_rates
    where country = ${country} and (region = '' or lower(region) = lower(${region ?? ''}))
    order by region desc`;
  const standard = rates.find((rate) => rate.taxClass === STANDARD);
  return {
    rateOf: (taxClass) => (rates.find((rate) => rate.taxClass === taxClass) ?? standard)?.rate ?? '0',
    onShipping: standard?.onShipping ? standard.rate : '0',
  };
}
