/** States, provinces and the like, known by the part of their ISO 3166-2 code that follows the country: `NY` for `US-NY`. */
import { COUNTRY_CODES } from './countries.ts';
import { isoSubdivisionsOf, postalDataOf } from './country-data.ts';
import { localPostcode } from './postcodes.ts';

export interface Region {
  code: string;
  name: string;
}

interface KnownRegion extends Region {
  spellings: string[];
  postcodes?: RegExp | undefined;
}

interface RegionIndex {
  regions: KnownRegion[];
  bySpelling: Map<string, string>;
}

/** The regions that the country's addresses name or, where they name none, its ISO subdivisions. Sorted by name. */
export function regionsOf(country: string): Region[] {
  return indexOf(country).regions.map(({ code, name }) => ({ code, name }));
}

export function regionName(country: string, code: string): string | undefined {
  return indexOf(country).regions.find((region) => region.code === code)?.name;
}

/** The code of a region, however it is spelt: "New York", "N.Y.", "ny", "US-NY". */
export function regionCodeOf(country: string, typed: string | null | undefined): string | undefined {
  if (!typed) return undefined;
  const { regions, bySpelling } = indexOf(country);
  const unprefixed = typed.trim().replace(new RegExp(`^${country}(-|(?=\\d))`, 'i'), '');
  return (
    regions.find(({ code }) => code === unprefixed.toUpperCase())?.code ??
    bySpelling.get(comparable(typed)) ??
    bySpelling.get(comparable(withoutKind(typed)))
  );
}

/** The region that an address names or, failing that, the only one that has its postcode. */
export function regionCodeFor(address: {
  country: string;
  region?: string | null | undefined;
  postcode?: string | null | undefined;
}): string | undefined {
  const named = regionCodeOf(address.country, address.region);
  if (named) return named;
  const [only, another] = regionCodesAt(address.country, address.postcode);
  return another ? undefined : only;
}

/** The regions that a postcode may be in. None, where the country's postcodes do not tell or this is not one of them. */
export function regionCodesAt(country: string, typed: string | null | undefined): string[] {
  if (!typed || !postalDataOf(country).sub_regions.some(({ zip }) => zip)) return [];
  const postcode = localPostcode(country, typed);
  if (!postcode) return [];
  return indexOf(country).regions.flatMap(({ code, postcodes }) => (postcodes?.test(postcode) ? code : []));
}

const indexes = new Map<string, RegionIndex>();

function indexOf(country: string): RegionIndex {
  if (!COUNTRY_CODES.includes(country)) return { regions: [], bySpelling: new Map() };
  const index = indexes.get(country) ?? buildIndex(country);
  indexes.set(country, index);
  return index;
}

function buildIndex(country: string): RegionIndex {
  const { compare } = new Intl.Collator('en');
  const regions = readRegions(country).sort((a, b) => compare(a.name, b.name));
  const bySpelling = new Map<string, string>();
  // A full spelling outranks a shortened one, and a shortened one that two regions share means neither.
  const shortened = new Map<string, Set<string>>();
  for (const { code, spellings } of regions) {
    for (const spelling of [code, ...spellings]) {
      if (!bySpelling.has(comparable(spelling))) bySpelling.set(comparable(spelling), code);
      const short = comparable(withoutKind(spelling));
      shortened.set(short, (shortened.get(short) ?? new Set<string>()).add(code));
    }
  }
  for (const [short, [code, another]] of shortened) {
    if (code && !another && !bySpelling.has(short)) bySpelling.set(short, code);
  }
  bySpelling.delete('');
  return { regions, bySpelling };
}

function readRegions(country: string): KnownRegion[] {
  // ISO gives other names in brackets: "Wales [Cymru GB-CYM]".
  const iso = isoSubdivisionsOf(country).map(({ code, name }) => {
    const spellings = name.split(/[[\];*†]|\b[A-Z]{2}-[A-Z\d]+\b/).flatMap((part) => part.trim() || []);
    return { code, name: spellings[0] ?? name, spellings };
  });
  const postal = postalDataOf(country).sub_regions;
  if (postal.length === 0) return iso;
  return postal.map(({ key, name, zip }) => {
    const names = Object.values(name);
    // A few of the postal keys are codes that ISO has since replaced.
    const official =
      iso.find(({ code }) => code === key) ??
      iso.find((region) =>
        names.some((other) => comparable(withoutKind(other)) === comparable(withoutKind(region.name))),
      );
    return {
      code: official?.code ?? key,
      // Hong Kong's areas have their English names only as keys.
      name: name.latin ?? (/\p{Script=Latin}/u.test(name.default ?? '') ? name.default : undefined) ?? key,
      spellings: [key, ...names, ...(official?.spellings ?? [])],
      postcodes: zip ? new RegExp(`^(?:${zip})`) : undefined,
    };
  });
}

function comparable(spelling: string): string {
  return spelling
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll('&', 'and')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const KIND_BEFORE = /^(co\.|(co|county|state of|province of|provincia de|região autónoma d(a|os)) )/i;
const KIND_AFTER = / (state|province|county|prefecture|sheng|shi)$|-(ken|to|fu)$/i;

/** "Co. Cork" as "Cork", and "New York State" as "New York". */
function withoutKind(spelling: string): string {
  return spelling.trim().replace(KIND_BEFORE, '').replace(KIND_AFTER, '');
}
