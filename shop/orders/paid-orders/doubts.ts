/** A channel's address is never refused. What is wrong with it is put to a person. */
import { type Address, addressFields, postcodeElsewhere } from '../../foundation/addresses/address.ts';
import { conventionsOf } from '../../foundation/addresses/conventions.ts';
import { countryNamed } from '../../foundation/addresses/country-list.ts';
import { localPostcode } from '../../foundation/addresses/postcodes.ts';
import { regionCodeFor } from '../../foundation/addresses/regions.ts';
import type { ReportedAddress } from './report.ts';

/** Unicode's code for a region that is not known. */
const NO_COUNTRY = 'ZZ';

const FIELD_NAMES: Record<string, string> = {
  name: 'name',
  company: 'company',
  line1: 'street',
  line2: 'second line',
  city: 'town',
  region: 'region',
  postcode: 'postcode',
  country: 'country',
};

export interface ReadAddress {
  /** Fit to be shown, whatever it lacks. */
  address: Address;
  /** Sentences that do not quote it, since they are kept for ever. */
  doubts: string[];
  /** Whether a parcel could be labelled with it as it is. */
  isUsable: boolean;
}

export function readAddress(given: ReportedAddress, locale: string): ReadAddress {
  const { name = '', line1 = '', city = '', country, phone, ...rest } = given;
  const address = {
    ...Object.fromEntries(Object.entries(rest).filter(([, value]) => value)),
    ...{ name: name || (given.company ?? ''), line1, city },
    country: countryNamed(country ?? '', locale) ?? NO_COUNTRY,
    // Shoppers type "none" or "n/a", which is no reason to hold a parcel back.
    ...(phone && addressFields.shape.phone.safeParse(phone).success && { phone }),
  };
  const fields = new Set(addressFields.safeParse(address).error?.issues.map(({ path }) => String(path[0])));
  if (fields.size === 0) return { address, doubts: doubtsAbout(address), isUsable: true };
  if (!line1 && !city && !country) return { address, doubts: ['It has no delivery address.'], isUsable: false };
  const doubts = [...fields].map((field) => {
    if (!Reflect.get(given, field)) return `Its address has no ${FIELD_NAMES[field]}.`;
    return `The ${FIELD_NAMES[field]} in its address is ${field === 'country' ? 'not known' : 'too long'}.`;
  });
  return { address, doubts, isUsable: false };
}

function doubtsAbout(address: Address): string[] {
  const { postcode, region } = conventionsOf(address.country);
  if (!address.postcode && postcode.need === 'required') return [`Its address has no ${postcode.name}.`];
  if (address.postcode && postcode.need === 'required' && !localPostcode(address.country, address.postcode))
    return [`The ${postcode.name} in its address is not written as that country's are.`];
  if (region.need !== 'required' || !region.isListed) return [];
  if (postcodeElsewhere(address))
    return [`The ${postcode.name} in its address is not in the ${region.name} that it names.`];
  return address.region || regionCodeFor(address) ? [] : [`Its address has no ${region.name}.`];
}
