/**
 * Finds where a file's rates meet the rates that the shop keeps, and the result is not what the file says:
 * - a kept rate for a class is charged in place of the file's more exact standard rate;
 * - a kept standard rate of another priority adds to the file's.
 * It tries an address in each place that either side names, under the rules of checkout.
 */
import { setImmediate } from 'node:timers/promises';
import { combinedRate, millionths } from '../../catalog/pricing/amounts.ts';
import {
  type CoveringRate,
  chooseRates,
  ratesCovering,
  ratesOn,
  type TaxableGoods,
} from '../../catalog/pricing/tax-choice.ts';
import {
  type Destination,
  exactnessOf,
  lookupKeysFor,
  lookupKeysOf,
  type TaxPlace,
} from '../../catalog/pricing/tax-places.ts';
import { type NewTaxRate, STANDARD, type TaxRate } from '../../catalog/pricing/tax-rates.ts';
import { postcodeRange } from '../../foundation/addresses/postcode-patterns.ts';
import { regionCodeFor } from '../../foundation/addresses/regions.ts';
import { MAX_AMOUNT } from '../../foundation/fields.ts';

const MAX_CLASHES = 10;

/** The process answers other requests after this many addresses. */
const BATCH = 500;

/** The id of a rate from the file. Like a new rate's, it is above every stored one. */
const IN_FILE = Number.MAX_SAFE_INTEGER;

/** A warning for each kept rate that clashes, with the first place where it does. */
export async function findClashes(file: NewTaxRate[], kept: TaxRate[]): Promise<string[]> {
  const priorities = [...new Set(file.map((rate) => rate.priority))];
  const mayClash = (rate: TaxRate): boolean =>
    rate.taxClass === STANDARD ? priorities.some((priority) => priority !== rate.priority) : !rate.yieldsToLocal;
  const suspects = new Set(kept.filter((rate) => millionths(rate.rate) > 0 && mayClash(rate)));
  if (suspects.size === 0) return [];

  const createdAt = new Date();
  const imported = file.map((rate) => ({ ...rate, id: IN_FILE, isArchived: false, createdAt, regionCode: null }));
  const ratesNear = indexByPlace([...kept, ...imported]);
  const warnings: string[] = [];
  let tried = 0;
  for (const to of addressesIn([...file, ...suspects])) {
    if (++tried % BATCH === 0) await setImmediate();
    const [near, regionCode] = [ratesNear(to), regionCodeFor(to)];
    for (const rate of near.filter((one) => suspects.has(one) && exactnessOf(one, to, regionCode) !== undefined)) {
      const clash = (rate.taxClass === STANDARD ? addedToFile : chargedInstead)(
        rate,
        ratesCovering(near, to, regionCode),
      );
      if (!clash) continue;
      if (warnings.length === MAX_CLASHES) return [...warnings, 'More of your rates clash with the file than these.'];
      warnings.push(`In ${to.postcode ?? to.city ?? (to.region || to.country)}, ${clash}`);
      suspects.delete(rate);
    }
    if (suspects.size === 0) break;
  }
  return warnings;
}

function addedToFile(kept: TaxRate, covering: CoveringRate[]): string | undefined {
  const charged = sourcesOf(unitOf(STANDARD), covering).filter(({ rate }) => millionths(rate) > 0);
  const fromFile = charged.filter(({ id }) => id === IN_FILE);
  if (fromFile.length === 0 || !charged.some(({ id }) => id === kept.id)) return undefined;
  return `goods pay ${combinedRate(charged)}%, not the file's ${combinedRate(fromFile)}%, because your rate of ${describe(kept)} has priority ${kept.priority} and adds to it. If the file's rates already include that one, archive it.`;
}

function chargedInstead(kept: TaxRate, covering: CoveringRate[]): string | undefined {
  const goods = unitOf(kept.taxClass);
  const own = sourcesOf(goods, covering).find(({ id }) => id === kept.id);
  const local = sourcesOf(unitOf(STANDARD), covering).find(({ priority }) => priority === kept.priority);
  if (!own || local?.id !== IN_FILE || local.exactness <= own.exactness) return undefined;
  if (millionths(local.rate) === millionths(own.rate)) return undefined;
  return `the class “${kept.taxClass}” pays ${combinedRate(ratesOn(goods, covering))}%, not the file's ${local.rate}%, because it has its own rate of ${describe(kept)}. To charge the file's, open that rate and tick “Give way to local standard rates”.`;
}

/** Dear enough to reach every rate's starting price. */
function unitOf(taxClass: string): TaxableGoods {
  return { taxClass, unitPrice: MAX_AMOUNT, quantity: 1, discount: 0 };
}

function sourcesOf(goods: TaxableGoods, covering: CoveringRate[]): CoveringRate[] {
  return chooseRates(goods, covering).flatMap(({ source, applied }) => (applied ? source : []));
}

function describe({ rate, country, region, postcodes, cities }: TaxRate): string {
  const [first, ...others] = [...postcodes, ...cities];
  return `${rate}% for ${first ?? (region || country)}${others.length > 0 ? ' and others' : ''}`;
}

/** Does in memory what `ratesNear` does in the database, since a file that is only checked is never stored. */
function indexByPlace(rates: TaxRate[]): (to: Destination) => TaxRate[] {
  const index = new Map<string, TaxRate[]>();
  for (const rate of rates) {
    for (const key of lookupKeysOf(rate) ?? [rate.country]) {
      const listed = index.get(key) ?? [];
      listed.push(rate);
      index.set(key, listed);
    }
  }
  return (to) => [...new Set([to.country, ...lookupKeysFor(to)].flatMap((key) => index.get(key) ?? []))];
}

/** A prefix stands for the postcodes that begin with it, and a range's start for the range. */
function* addressesIn(places: TaxPlace[]): Generator<Destination> {
  for (const { country, region, postcodes, cities } of places) {
    for (const pattern of postcodes) {
      yield { country, region, city: cities[0], postcode: postcodeRange(pattern)?.from ?? pattern.replace('*', '') };
    }
    if (postcodes.length === 0)
      for (const city of cities.length > 0 ? cities : [undefined]) yield { country, region, city };
  }
}
