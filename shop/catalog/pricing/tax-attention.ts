import type { AttentionItem, AttentionSource } from '../../foundation/attention/item.ts';
import { millionths } from './amounts.ts';
import { rateKey, selectTaxRates, type TaxRate } from './tax-rates.ts';

/** Rates whose region is not recognised, and rates that disagree under two spellings of one region. */
export const doubtfulTaxRates: AttentionSource = async (sql, format) => {
  const rates = await selectTaxRates(
    sql,
    sql`archived_at is null and lookup_keys is null and region <> '' order by id`,
  );
  const firsts = new Map<string, TaxRate>();
  return rates.flatMap((rate) => {
    const which = `The tax rate of ${rate.rate}% for “${rate.region}”, ${format.country(rate.country)},`;
    if (!rate.regionCode) {
      return itemFor(
        rate,
        `${which} names no region that Waybill knows, so it applies only where an address has those very words. Give it a known region, or postcodes.`,
      );
    }
    const first = firsts.get(rateKey(rate)) ?? rate;
    firsts.set(rateKey(rate), first);
    if (millionths(first.rate) === millionths(rate.rate) && first.onShipping === rate.onShipping) return [];
    return itemFor(rate, `${which} differs from that for “${first.region}”, which is the same place. Archive one.`);
  });
};

function itemFor({ id, createdAt }: TaxRate, reason: string): AttentionItem {
  const actions = [{ label: 'Open the rate', href: `/office/tax/${id}`, method: 'get', ownersOnly: true } as const];
  return { partId: null, orderNumber: null, since: createdAt, reason, actions };
}
