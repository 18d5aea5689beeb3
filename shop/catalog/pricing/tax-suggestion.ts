import { regionCodeFor } from '../../foundation/addresses/regions.ts';
import { type NewTaxRate, newTaxRate } from './tax-rates.ts';

/**
 * A country's standard rate, for the owner to confirm: the bundled table can be out of date. The United States has none,
 * so there it is the state's, found by the ZIP code in the shop's address. Nothing is looked up online.
 */
export async function suggestTaxRate(country: string, shopAddress = ''): Promise<NewTaxRate | undefined> {
  const { default: salesTax } = await import('sales-tax');
  const isByState = country === 'US';
  const postcode = shopAddress.match(/\b\d{5}\b/g)?.at(-1);
  const region = isByState ? regionCodeFor({ country, postcode }) : undefined;
  const { type, rate } = await salesTax.getSalesTax(country, region);
  if (rate <= 0) return undefined;
  return newTaxRate.parse({
    country,
    region,
    name: isByState ? 'State tax' : type.toUpperCase(),
    rate: String(Math.round(rate * 1_000_000) / 10_000),
    onShipping: true,
  });
}
