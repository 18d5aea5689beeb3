/** Lists of postcodes, as tax rates and shipping methods name them: `27498`, a prefix `JE*`, or a range `35000...35999`. */
import { z } from 'zod';
import { localPostcode } from './postcodes.ts';

export const MAX_POSTCODE_PATTERNS = 5_000;

const RANGE = '...';

/** One pattern, which comes out normalised. */
export const postcodePattern = z
  .string('Enter a postcode such as 27498, JE* or 35000...35999')
  .max(50, 'Enter each postcode in at most 50 characters')
  .overwrite((typed) => normalisePostcode(typed))
  .superRefine((pattern, context) => {
    const message = faultIn(pattern);
    if (message) context.addIssue({ code: 'custom', message });
  });

export const postcodePatterns = z
  .array(postcodePattern, 'Give a list of postcodes, such as ["27498", "JE*", "35000...35999"]')
  .max(MAX_POSTCODE_PATTERNS, `Enter at most ${MAX_POSTCODE_PATTERNS} postcodes`)
  .overwrite((patterns) => [...new Set(patterns)]);

/** The patterns in a form's field or a file's cell, which commas, semicolons or new lines separate. */
export function splitPostcodePatterns(typed: string): string[] {
  return typed.split(/[,;\n]/).flatMap((pattern) => pattern.trim() || []);
}

/** In capitals, without spaces or hyphens. Given its country, also without a prefix such as the `E-` of `E-35001`. */
export function normalisePostcode(typed: string, country?: string): string {
  const postcode = (country && localPostcode(country, typed)) || typed;
  return postcode
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s\p{Pd}]/gu, '');
}

/** Whether any of the normalised patterns covers a postcode as it was typed. */
export function matchesPostcode(
  patterns: readonly string[],
  typed: string | null | undefined,
  country?: string,
): boolean {
  if (!typed) return false;
  const postcode = normalisePostcode(typed, country);
  const keys = new Set(postcodeKeys(typed, country));
  const district = britishDistrictOf(typed, country);
  return patterns.some((pattern) => {
    const range = postcodeRange(pattern);
    if (!range) return keys.has(pattern);
    if (district && DISTRICT.test(range.from))
      return district.length === range.from.length && isInRange(district, range);
    return isInRange(postcode, range);
  });
}

/** Every pattern but a range that covers a postcode, the most exact first, for looking them up in an index. */
export function postcodeKeys(typed: string, country?: string): string[] {
  const postcode = normalisePostcode(typed, country);
  if (!postcode) return [];
  const firstHalf = /^\d{9}$/.test(postcode) ? postcode.slice(0, 5) : firstHalfOf(typed, country);
  const prefixes = Array.from(postcode, (_, dropped) => postcode.slice(0, postcode.length - dropped));
  // Without its space, PA2 1AB would seem to be in the district PA21.
  const district = britishDistrictOf(typed, country);
  const isOtherDistrict = (prefix: string): boolean =>
    district !== undefined && DISTRICT.test(prefix) && prefix.length > district.length;
  return [
    ...new Set([postcode, firstHalf ?? postcode]),
    ...prefixes.filter((prefix) => !isOtherDistrict(prefix)).map((prefix) => `${prefix}*`),
  ];
}

const BRITISH = ['GB', 'GG', 'IM', 'JE'];
const DISTRICT = /^[A-Z]{1,2}\d{1,2}$/;

/** `PA2` for `PA2 1AB`, and `W1` for `W1A 1AA`. */
function britishDistrictOf(typed: string, country = ''): string | undefined {
  return BRITISH.includes(country) ? firstHalfOf(typed, country)?.replace(/[A-Z]$/, '') : undefined;
}

/** What comes before the space or hyphen, such as `V6B` in `V6B 1A1`, by which people name an area. */
function firstHalfOf(typed: string, country: string | undefined): string | undefined {
  return country ? localPostcode(country, typed)?.split(/[ -]/)[0] : undefined;
}

export interface PostcodeRange {
  from: string;
  to: string;
}

/** The ends of a range, which are equally long and both included. Undefined for the other kinds of pattern. */
export function postcodeRange(pattern: string): PostcodeRange | undefined {
  const [from, to] = pattern.split(RANGE);
  return from && to ? { from, to } : undefined;
}

/** A longer postcode, such as a ZIP+4, is judged by its start. */
function isInRange(postcode: string, { from, to }: PostcodeRange): boolean {
  const start = postcode.slice(0, from.length);
  return start.length === from.length && from <= start && start <= to;
}

function faultIn(pattern: string): string | undefined {
  if (!/^[A-Z\d]+(\*|\.\.\.[A-Z\d]+)?$/.test(pattern)) {
    return `“${pattern.slice(0, 50)}” is not a postcode, a prefix such as JE* or a range such as 35000...35999`;
  }
  const range = postcodeRange(pattern);
  if (range && range.from.length !== range.to.length) return `Make both ends of the range ${pattern} equally long`;
  if (range && range.from > range.to) return `Put the lower end of the range ${pattern} first`;
  return undefined;
}
