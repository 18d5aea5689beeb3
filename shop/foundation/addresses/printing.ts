import type { Format } from '../language/format.ts';
import type { Address } from './address.ts';
import { conventionsOf } from './conventions.ts';
import { postalDataOf } from './country-data.ts';
import { localPostcode } from './postcodes.ts';
import { regionCodeFor, regionCodeOf, regionName } from './regions.ts';

/** Countries whose post wants a region's code, where the others want its name. */
const WRITE_CODES = ['AU', 'BR', 'CA', 'IT', 'US'];

/** An address as it goes on a parcel, laid out as its country writes it. The telephone number is no line of it. */
export function addressLines(address: Address, format: Format): string[] {
  const { name, company, line1, line2, city, postcode, country } = address;
  const values: Record<string, string | undefined> = {
    '%N': name,
    '%O': company,
    '%A': [line1, line2].filter(Boolean).join('\n'),
    '%C': city,
    '%S': printedRegion(address),
    '%Z': postcode && (localPostcode(country, postcode) ?? postcode),
  };
  const lines = layoutFor(address).flatMap((line) => fillLine(line, values).split('\n'));
  return [...lines, format.country(country)].filter(Boolean);
}

/** A region as its country's addresses write it: `NY`, but `Las Palmas`. */
export function writtenRegion(country: string, code: string): string {
  return WRITE_CODES.includes(country) ? code : (regionName(country, code) ?? code);
}

function printedRegion(address: Address): string | undefined {
  const { country, region } = address;
  const { need, isListed } = conventionsOf(country).region;
  if (!isListed) return region;
  const code = region || need !== 'required' ? regionCodeOf(country, region) : regionCodeFor(address);
  // A name stays in the language and script that it was given in.
  const isName = region && !WRITE_CODES.includes(country) && !region.toUpperCase().endsWith(code ?? '');
  return code && !isName ? writtenRegion(country, code) : region;
}

/** A field that the country's layout lacks gets a line of its own, so that nothing given is left off. */
function layoutFor({ country, line1, city }: Address): string[] {
  const { fmt, lfmt, postprefix = '' } = postalDataOf(country);
  const isLatin = !/[^\P{L}\p{Script=Latin}]/u.test(line1 + city);
  const layout = ((isLatin && lfmt) || fmt).replace(`${postprefix}%Z`, '%Z');
  const withCity = layout.includes('%C') ? layout : layout.replace('%A', isLatin ? '%A%n%C' : '%C%n%A');
  const withRegion = withCity.includes('%S') ? withCity : withCity.replace(/%C(.*?)(?=%n|$)/, '%C$1%n%S');
  const missing = (fields: string[]): string[] => fields.filter((field) => !withRegion.includes(field));
  return [...missing(['%N', '%O']), ...withRegion.split('%n'), ...missing(['%Z'])];
}

/** An empty field takes the punctuation before it along. */
function fillLine(line: string, values: Record<string, string | undefined>): string {
  const filled = line.replace(/([^%]*)(%[A-Z])/g, (_whole, before: string, field: string, at: number) => {
    const value = values[field];
    if (!value) return '';
    const followsValue = line
      .slice(0, at)
      .match(/%[A-Z]/g)
      ?.some((earlier) => values[earlier]);
    return (at === 0 || followsValue ? before : '') + value;
  });
  return filled.trim();
}
