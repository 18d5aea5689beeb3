import { invalid } from '../refusal.ts';
import { COUNTRY_CODES, countryOptions } from './countries.ts';

/** Twice what the names of all countries take. */
const MAX_LENGTH = 10_000;

export const EU = 'AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK';

const SHORTHANDS: Record<string, string> = {
  EU,
  UK: 'GB',
  USA: 'US',
  // Intl knows these by longer or newer names.
  'CZECH REPUBLIC': 'CZ',
  'HONG KONG': 'HK',
  MACAO: 'MO',
  MACAU: 'MO',
  MYANMAR: 'MM',
  TURKEY: 'TR',
};

/** The codes of the countries in a typed list, such as "Ireland, GB, EU". Names are in English or the shop's locale. */
export function countriesIn(typed: string, locale: string, field: string): string[] {
  if (typed.length > MAX_LENGTH) throw invalid(field, `Enter the countries in at most ${MAX_LENGTH} characters`);
  const words = new Set(typed.split(/[,;\n]/).flatMap((word) => word.trim() || []));
  if (words.size > 300) throw invalid(field, 'Enter at most 300 countries');
  const codes = [...words].flatMap((word) => {
    const meant = codesOf(word, locale);
    if (!meant) throw invalid(field, `“${word.slice(0, 60)}” is not a country. Use its two-letter code, such as GB`);
    return meant.split(' ');
  });
  return [...new Set(codes)].sort();
}

/** The code of one country, from its code or its name. */
export function countryNamed(word: string, locale: string): string | undefined {
  const code = codesOf(word, locale);
  return code?.length === 2 ? code : undefined;
}

function codesOf(word: string, locale: string): string | undefined {
  const code = word.toUpperCase();
  if (COUNTRY_CODES.includes(code)) return code;
  const { compare } = new Intl.Collator(locale, { sensitivity: 'base', ignorePunctuation: true });
  const named = [...countryOptions('en'), ...countryOptions(locale)];
  return SHORTHANDS[code] ?? named.find(({ label }) => compare(label, word) === 0)?.value;
}

/** The one country that was typed, or null for none. */
export function countryIn(typed: string, locale: string, field: string): string | null {
  const [code = null, another] = countriesIn(typed, locale, field);
  if (another) throw invalid(field, 'Enter one country');
  return code;
}
