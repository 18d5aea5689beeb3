/** Which parcels need a customs declaration. Where the rules are mixed one is printed, since a spare one does no harm. */
import type { Address } from './address.ts';
import { EU } from './country-list.ts';

/** Countries between which parcels travel with no declaration. */
const AREAS = [
  [...EU.split(' '), 'MC'],
  ['GB', 'IM'],
  ['CH', 'LI'],
  ['US', 'PR'],
];

/** Places that have their country's code, but lie outside its customs or VAT area. */
const OUTSIDE: Record<string, RegExp> = {
  // Heligoland and Büsingen.
  DE: /^(27498|78266)$/,
  // The Canary Islands, Ceuta and Melilla.
  ES: /^(35|38|51|52)\d{3}$/,
  // Åland.
  FI: /^(AX)?22\d{3}$/,
  // The overseas departments and territories.
  FR: /^(97\d|98[4-9])\d\d$/,
  // The Channel Islands.
  GB: /^(GY|JE)\d/,
  // Mount Athos.
  GR: /^6308[67]$/,
  // Livigno and Campione d'Italia.
  IT: /^(23041|22061)$/,
  // Military post abroad, American Samoa and the Pacific islands.
  US: /^(09|340|96[2-6]|96799|969)/,
};

export function crossesCustoms(
  from: string,
  { country, postcode = '' }: Pick<Address, 'country' | 'postcode'>,
): boolean {
  if (OUTSIDE[country]?.test(postcode.toUpperCase().replace(/[\s-]/g, ''))) return true;
  return from !== country && !AREAS.some((area) => area.includes(from) && area.includes(country));
}
