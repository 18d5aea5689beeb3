/** Where a tax rate applies: a country, narrowed by any of a region, postcodes and cities. */
import { postalDataOf } from '../../foundation/addresses/country-data.ts';
import { matchesPostcode, postcodeKeys, postcodeRange } from '../../foundation/addresses/postcode-patterns.ts';
import { regionCodeFor, regionCodeOf } from '../../foundation/addresses/regions.ts';

export interface TaxPlace {
  country: string;
  /** As it was typed. Empty for all of the country. */
  region: string;
  postcodes: string[];
  cities: string[];
}

/** As much of an address as decides its tax and shipping. */
export interface Destination {
  country: string;
  region?: string | undefined;
  postcode?: string | undefined;
  city?: string | undefined;
}

/**
 * Whether a destination could be in any region. Where addresses have no fixed list, as in Britain, people name places
 * that are not among the known regions, and are taken at their word.
 */
export function lacksRegion(to: Destination): boolean {
  return !regionCodeFor(to) && (!to.region || postalDataOf(to.country).sub_regions.length > 0);
}

const EXACTNESS = { country: 0, region: 1, city: 2, postcodes: 3, onePostcode: 100 };

/** The same for every way of writing one place. */
export function placeKey({ country, region, postcodes, cities }: TaxPlace): string {
  return JSON.stringify([country, regionKey(country, region), postcodes.toSorted(), cities.map(comparable).sort()]);
}

/** The code of a region, or the text of one that is not recognised. */
export function regionKey(country: string, region: string): string {
  return regionCodeOf(country, region) ?? region.toLowerCase();
}

/** What a local rate is indexed by. It shares at least one key with each address that it covers. */
export function lookupKeysOf({ country, postcodes, cities }: TaxPlace): string[] | null {
  const keys = postcodes.length > 0 ? postcodes.map(indexedAs) : cities.map(cityKey);
  return keys.length > 0 ? [...new Set(keys)].map((key) => `${country} ${key}`) : null;
}

export function lookupKeysFor({ country, postcode = '', city = '' }: Destination): string[] {
  return [...postcodeKeys(postcode, country), '*', cityKey(city)].map((key) => `${country} ${key}`);
}

/** How closely a place names a destination in its country: more is closer. Undefined if it does not cover it. */
export function exactnessOf(place: TaxPlace, to: Destination, regionCode: string | undefined): number | undefined {
  const { country, region, postcodes, cities } = place;
  if (cities.length > 0 && !cities.some((city) => comparable(city) === comparable(to.city ?? ''))) return undefined;
  const isInRegion = !region || [regionCode, to.region?.toLowerCase()].includes(regionKey(country, region));
  if (postcodes.length === 0) {
    if (!isInRegion) return undefined;
    return EXACTNESS[cities.length > 0 ? 'city' : region ? 'region' : 'country'];
  }
  // The postcode is enough, unless both the rate and the address are known to be in different regions.
  if (!isInRegion && regionCode && regionCodeOf(country, region)) return undefined;
  if (!matchesPostcode(postcodes, to.postcode, country)) return undefined;
  const keys = new Set(['*', ...postcodeKeys(to.postcode ?? '', country)]);
  const closest = Math.max(...postcodes.filter((pattern) => keys.has(indexedAs(pattern))).map(narrownessOf));
  return EXACTNESS.postcodes + closest + (cities.length > 0 ? 0.25 : 0);
}

/** A range is narrower than the prefix that its ends share, and wider than any longer one. */
function narrownessOf(pattern: string): number {
  if (postcodeRange(pattern)) return indexedAs(pattern).length + 0.5;
  return pattern.endsWith('*') ? pattern.length : EXACTNESS.onePostcode + pattern.length;
}

/** A range goes under the prefix that its ends share. */
function indexedAs(pattern: string): string {
  const range = postcodeRange(pattern);
  if (!range) return pattern;
  const differsAt = [...range.from].findIndex((character, i) => character !== range.to[i]);
  return `${differsAt < 0 ? range.from : range.from.slice(0, differsAt)}*`;
}

function cityKey(city: string): string {
  return `@${comparable(city)}`;
}

function comparable(city: string): string {
  return city
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
