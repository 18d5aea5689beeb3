/** What a country's addresses hold, and what it calls each piece. */
import { postalDataOf } from './country-data.ts';
import { examplePostcode } from './postcodes.ts';

export type Need = 'required' | 'optional' | 'unused';

/** The names complete "Enter the ...". */
export interface Conventions {
  city: { name: string };
  /** With `isListed`, an address names one of `regionsOf` its country. */
  region: { name: string; need: Need; isListed: boolean };
  postcode: { name: string; need: Need; example: string | undefined };
}

const CITY_NAMES: Record<string, string> = { suburb: 'suburb', district: 'district' };
const POSTCODE_NAMES: Record<string, string> = { zip: 'ZIP code', eircode: 'Eircode', pin: 'PIN code' };

export function conventionsOf(country: string): Conventions {
  const data = postalDataOf(country);
  const isListed = data.sub_regions.length > 0;
  const needsPostcode = data.require.includes('Z');
  // Where the post does without postcodes, the town that every address has names the place well enough.
  const needsRegion = isListed && needsPostcode && data.require.includes('S');
  const hasRegion = isListed || data.fmt.includes('%S');
  const regionName = data.state_name_type?.replace('do_si', 'province or city') ?? (isListed ? 'province' : 'region');
  return {
    city: { name: CITY_NAMES[data.locality_name_type ?? ''] ?? 'town or city' },
    region: { name: regionName, need: needOf(needsRegion, hasRegion), isListed },
    postcode: {
      name: POSTCODE_NAMES[data.zip_name_type ?? ''] ?? (country === 'CA' ? 'postal code' : 'postcode'),
      need: needOf(needsPostcode, data.zip !== undefined),
      example: examplePostcode(country),
    },
  };
}

function needOf(isRequired: boolean, isUsed: boolean): Need {
  if (isRequired) return 'required';
  return isUsed ? 'optional' : 'unused';
}
