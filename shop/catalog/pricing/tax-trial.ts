import { regionCodeFor } from '../../foundation/addresses/regions.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { addTax } from './add-tax.ts';
import { type Amounts, amountsOf, type NamedTax, namedTaxesOf } from './amounts.ts';
import { type CoveringRate, chooseRates, type Reason } from './tax-choice.ts';
import type { Destination } from './tax-places.ts';
import { STANDARD } from './tax-rates.ts';
import { taxesFor } from './taxes.ts';

export interface TaxTrial extends Amounts {
  regionCode: string | undefined;
  needsRegion: boolean;
  taxes: NamedTax[];
  /** Every rate that covers the address. */
  rates: (CoveringRate & { outcome: Reason | 'other_class' | 'outranked'; isCharged: boolean })[];
}

/** What checkout would charge on one unit and its shipping, with the part that each rate plays in that. */
export async function tryTax(
  sql: Sql,
  shop: Shop,
  to: Destination,
  { taxClass, price, shipping }: { taxClass: string; price: number; shipping: number },
): Promise<TaxTrial> {
  const taxes = await taxesFor(sql, shop, to);
  const goods = { taxClass, unitPrice: taxes.priceOf(price, taxClass), quantity: 1, discount: 0 };
  const taxed = addTax([{ ...goods, rates: taxes.ratesOn(goods) }], shipping, shop.pricesIncludeTax);
  const choices = chooseRates(goods, taxes.covering);
  const rates = taxes.covering.map((rate): TaxTrial['rates'][number] => {
    const reason = choices.find(({ source }) => source.id === rate.id)?.reason;
    const otherwise = [taxClass, STANDARD].includes(rate.taxClass) ? 'outranked' : 'other_class';
    return {
      ...rate,
      outcome: reason ?? otherwise,
      isCharged: reason === 'own' || reason === 'standard' || reason === 'local',
    };
  });
  return {
    ...amountsOf(taxed, shop.pricesIncludeTax),
    regionCode: regionCodeFor(to),
    needsRegion: taxes.needsRegion([goods]),
    taxes: namedTaxesOf([taxed], shop.pricesIncludeTax),
    rates: rates.sort((a, b) => a.priority - b.priority),
  };
}
