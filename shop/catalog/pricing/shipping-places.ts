/** Where a shipping method delivers. */
import { COUNTRY_CODES } from '../../foundation/addresses/countries.ts';
import { matchesPostcode } from '../../foundation/addresses/postcode-patterns.ts';
import { regionCodeFor, regionCodeOf } from '../../foundation/addresses/regions.ts';
import { invalid } from '../../foundation/refusal.ts';
import type { Destination } from './tax-places.ts';

export interface ShippingPlaces {
  /** Null is everywhere. */
  countries: string[] | null;
  /** Such as `US-NY`. A country that has none here is served whole. */
  regions: string[];
  postcodes: string[];
}

/** The field of an address that a method does not deliver to, if there is one. */
export function fieldOutside(places: ShippingPlaces, to: Destination): 'country' | 'region' | 'postcode' | undefined {
  const { countries, postcodes } = places;
  if (countries && !countries.includes(to.country)) return 'country';
  if (postcodes.length > 0 && !matchesPostcode(postcodes, to.postcode, to.country)) return 'postcode';
  const regions = places.regions.filter((region) => region.startsWith(`${to.country}-`));
  return regions.length > 0 && !regions.includes(`${to.country}-${regionCodeFor(to)}`) ? 'region' : undefined;
}

/** Turns the regions' names into codes. With no countries given, the regions' own are meant. */
export function resolvePlaces(given: ShippingPlaces): ShippingPlaces {
  const regions = [...new Set(given.regions.map((region) => codeOf(region, given.countries)))].sort();
  const countries =
    given.countries ?? (regions.length > 0 ? [...new Set(regions.map((code) => code.slice(0, 2)))] : null);
  if (given.postcodes.length > 0 && !countries) throw invalid('countries', 'Say which country the postcodes are in');
  return { countries, regions, postcodes: given.postcodes };
}

function codeOf(typed: string, countries: string[] | null): string {
  const [, prefix = '', rest] = /^([A-Z]{2})-(.+)$/i.exec(typed) ?? [];
  const named = COUNTRY_CODES.find((country) => country === prefix.toUpperCase());
  if (named && countries && !countries.includes(named)) {
    throw invalid('regions', `“${typed}” is not in any of the method's countries`);
  }
  const [code, another] = (named ? [named] : (countries ?? [])).flatMap((country) => {
    const region = regionCodeOf(country, named ? rest : typed);
    return region ? `${country}-${region}` : [];
  });
  if (another) throw invalid('regions', `“${typed}” could be ${code} or ${another}. Give one of those codes`);
  if (code) return code;
  throw invalid('regions', `“${typed}” is not a known region of the method's countries. Give a code such as US-NY`);
}
