import { millionths } from '../../catalog/pricing/amounts.ts';
import { lookupKeysOf } from '../../catalog/pricing/tax-places.ts';
import {
  archiveTaxRates,
  lockTaxRates,
  type NewTaxRate,
  rateKey,
  STANDARD,
  selectTaxRates,
  type TaxRate,
} from '../../catalog/pricing/tax-rates.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import type { Page, PageRequest } from '../../foundation/database/paging.ts';
import { everyItem, toPage } from '../../foundation/database/paging.ts';
import { findClashes } from './clashes.ts';

export interface TaxImport {
  added: number;
  changed: number;
  unchanged: number;
  archived: number;
  /** What the shop's other rates, or their archiving, do to the file's. */
  warnings: string[];
}

/** Small enough that the process answers other requests between batches. */
const BATCH = 2000;

/**
 * Sets each rate, replacing the one that its place, class and priority had. With `archiveOthers`, the other rates of the
 * same countries are archived. Checkouts see the old rates until all the new ones are in.
 */
export async function importTaxRates(
  tx: Transaction,
  rates: NewTaxRate[],
  { archiveOthers, dryRun }: { archiveOthers: boolean; dryRun: boolean },
): Promise<TaxImport> {
  await lockTaxRates(tx);
  const { stored, spellings } = await storedRatesOf(tx, [...new Set(rates.map((rate) => rate.country))]);
  const result = { added: 0, changed: 0, unchanged: 0 };
  const surplus: number[] = [];
  for (let start = 0; start < rates.length; start += BATCH) {
    const writes = rates.slice(start, start + BATCH).flatMap((rate) => {
      const key = rateKey(rate);
      const old = stored.get(key);
      stored.delete(key);
      surplus.push(...(spellings.get(key) ?? []));
      const outcome = !old ? 'added' : isSame(old, rate) ? 'unchanged' : 'changed';
      result[outcome] += 1;
      return outcome === 'unchanged' ? [] : { ...rate, id: old?.id ?? null, lookupKeys: lookupKeysOf(rate) };
    });
    await writeRates(tx, dryRun ? [] : writes);
  }
  if (archiveOthers) for (const [key, { id }] of stored) surplus.push(id, ...(spellings.get(key) ?? []));
  const others = [...stored.values()];
  const warnings = archiveOthers ? lostClasses(rates, others) : await findClashes(rates, others);
  if (!dryRun) {
    await archiveTaxRates(tx, surplus);
    await tx`analyze tax_rates`;
  }
  return { ...result, archived: surplus.length, warnings };
}

function lostClasses(file: NewTaxRate[], archived: TaxRate[]): string[] {
  const classes = new Set(archived.map((rate) => rate.taxClass));
  for (const taxClass of [STANDARD, ...file.map((rate) => rate.taxClass)]) classes.delete(taxClass);
  return [...classes].map(
    (taxClass) =>
      `Archiving leaves the class “${taxClass}” with no rate in the file's countries, so it pays the standard rate there at any price.`,
  );
}

/** By key. `spellings` are the ids of any further rates with that key, which older shops can have. */
async function storedRatesOf(
  tx: Transaction,
  countries: string[],
): Promise<{ stored: Map<string, TaxRate>; spellings: Map<string, number[]> }> {
  const [stored, spellings] = [new Map<string, TaxRate>(), new Map<string, number[]>()];
  const read = (page: PageRequest): Promise<Page<TaxRate>> =>
    selectTaxRates(
      tx,
      tx`archived_at is null and country = any(${countries}) and id > ${page.cursor ?? 0} order by id limit ${page.limit + 1}`,
    ).then((rows) => toPage(rows, page));
  for await (const rate of everyItem(read)) {
    const key = rateKey(rate);
    if (stored.has(key)) spellings.set(key, [...(spellings.get(key) ?? []), rate.id]);
    else stored.set(key, rate);
  }
  return { stored, spellings };
}

function isSame(old: TaxRate, rate: NewTaxRate): boolean {
  return millionths(old.rate) === millionths(rate.rate) && old.name === rate.name && old.onShipping === rate.onShipping;
}

/** Changes those that have an id, and adds the others. */
async function writeRates(
  tx: Transaction,
  rates: (NewTaxRate & { id: number | null; lookupKeys: string[] | null })[],
): Promise<void> {
  await tx`
    with given as (
      select * from jsonb_to_recordset(${tx.json(rates)}) as r (
        id bigint, country text, region text, postcodes text[], cities text[], "taxClass" text, name text, rate numeric,
        priority int, "fromUnitPrice" bigint, "onShipping" boolean, "lookupKeys" text[])
    ), changed as (
      update tax_rates t set rate = g.rate, name = g.name, on_shipping = g."onShipping" from given g where g.id = t.id)
    insert into tax_rates (
      country, region, postcodes, cities, tax_class, name, rate, priority, from_unit_price, on_shipping, lookup_keys)
    select country, region, postcodes, cities, "taxClass", name, rate, priority, "fromUnitPrice", "onShipping", "lookupKeys"
    from given where id is null`;
}
