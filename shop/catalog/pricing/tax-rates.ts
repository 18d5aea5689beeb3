import { z } from 'zod';
import { type Address, country } from '../../foundation/addresses/address.ts';
import { type Fragment, only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { optionalText, text } from '../../foundation/fields.ts';
import { conflict, found } from '../../foundation/refusal.ts';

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

export type TaxRate = z.output<typeof newTaxRate> & { id: number; isArchived: boolean };

/** Sets the rate for a place and class, replacing any that it had. */
export async function setTaxRate(sql: Sql, rate: z.output<typeof newTaxRate>): Promise<TaxRate> {
  return only(
    await sql<TaxRate[]>`
      insert into tax_rates ${sql(rate)}
      on conflict (country, lower(region), tax_class) where archived_at is null
      do update set rate = excluded.rate, on_shipping = excluded.on_shipping
      returning ${columns(sql)}`,
  );
}

/** Adds a rate or, given an id, changes one. Unlike `setTaxRate`, it never replaces another. */
export async function saveTaxRate(tx: Transaction, rate: z.output<typeof newTaxRate>, id?: number): Promise<void> {
  await requireFree(tx, rate, id);
  await (id ? tx`update tax_rates set ${tx(rate)} where id = ${id}` : setTaxRate(tx, rate));
}

export async function setTaxRateArchived(tx: Transaction, id: number, isArchived: boolean): Promise<void> {
  if (!isArchived) await requireFree(tx, await readTaxRate(tx, id), id);
  await tx`update tax_rates set archived_at = case when ${isArchived} then now() end where id = ${id}`;
}

export async function readTaxRate(sql: Sql, id: number, lock?: 'lock'): Promise<TaxRate> {
  if (lock) await lockTaxRates(sql);
  const [rate] = await sql<TaxRate[]>`select ${columns(sql)} from tax_rates where id = ${id}`;
  return found(rate, 'The tax rate');
}

export async function listTaxRates(sql: Sql, archived?: 'archived too'): Promise<TaxRate[]> {
  return sql<TaxRate[]>`
    select ${columns(sql)} from tax_rates where archived_at is null or ${archived !== undefined}
    order by is_archived, country, region, tax_class`;
}

async function requireFree(tx: Transaction, rate: z.output<typeof newTaxRate>, id = 0): Promise<void> {
  await lockTaxRates(tx);
  const [other] = await tx<TaxRate[]>`
    select ${columns(tx)} from tax_rates
    where country = ${rate.country} and lower(region) = lower(${rate.region}) and tax_class = ${rate.taxClass}
      and archived_at is null and id <> ${id}`;
  if (other) throw conflict(`That place already has a rate of ${other.rate}% for the class ${other.taxClass}.`);
}

/** Checkouts still read the rates meanwhile. */
async function lockTaxRates(sql: Sql): Promise<void> {
  await sql`lock table tax_rates in share row exclusive mode`;
}

function columns(sql: Sql): Fragment {
  return sql`id, country, region, tax_class, trim_scale(rate) as rate, on_shipping, archived_at is not null as is_archived`;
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
    where archived_at is null and country = ${country} and (region = '' or lower(region) = lower(${region ?? ''}))
    order by region desc`;
  const standard = rates.find((rate) => rate.taxClass === STANDARD);
  return {
    rateOf: (taxClass) => (rates.find((rate) => rate.taxClass === taxClass) ?? standard)?.rate ?? '0',
    onShipping: standard?.onShipping ? standard.rate : '0',
  };
}
