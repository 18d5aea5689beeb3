/** The tax classes that products have, and those among them that no rate names. */
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { conflict } from '../../foundation/refusal.ts';
import { lockTaxRates, newTaxRate, STANDARD, setTaxRate } from './tax-rates.ts';

/** The standard class, and those that a rate or a product has. */
export async function taxClasses(sql: Sql): Promise<string[]> {
  const rows = await sql<{ taxClass: string }[]>`
    select tax_class from tax_rates where tax_class <> 'standard'
    union select tax_class from products where tax_class <> 'standard' order by 1`;
  return [STANDARD, ...rows.map((row) => row.taxClass)];
}

/** Their products pay the standard rate everywhere. */
export function unratedClasses(sql: Sql): Promise<{ taxClass: string; products: number }[]> {
  return sql`
    select tax_class, count(*) as products from products where tax_class <> 'standard' and status <> 'archived'
    group by 1 having tax_class not in (select distinct tax_class from tax_rates where archived_at is null) order by 1`;
}

/** Rates a class 0 in each country that has rates. It takes the country's first priority, so that no later one adds to it. */
export async function exemptClass(tx: Transaction, taxClass: string): Promise<void> {
  if (taxClass === STANDARD) throw conflict('The standard class cannot be exempted. Change its rates instead.');
  await lockTaxRates(tx);
  const charged =
    await tx`select from tax_rates where archived_at is null and tax_class = ${taxClass} and rate > 0 limit 1`;
  if (charged.length > 0) throw conflict(`The class “${taxClass}” has a rate now. Change that one instead.`);
  const countries = await tx<{ country: string; priority: number }[]>`
    select country, min(priority) as priority from tax_rates where archived_at is null group by 1 order by 1`;
  for (const place of countries) await setTaxRate(tx, newTaxRate.parse({ ...place, taxClass, rate: '0' }));
}
