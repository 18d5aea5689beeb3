/** A product's details for customs. It can do without them, so one that cannot be read is only warned of. */
import { hsCode } from '../../catalog/products/customs.ts';
import { countryNamed } from '../../foundation/addresses/country-list.ts';
import { excerpt } from '../../foundation/sheets/numbers.ts';
import type { SheetLine } from './line.ts';

type Read = string | null | undefined;

export function customsIn(line: SheetLine): Record<string, Read> {
  return {
    customs_description: line.orWarn('customsDescription', (own) => own.text('customsDescription', 200)),
    hs_code: line.orWarn('hsCode', hsCodeIn),
    origin_country: line.orWarn('originCountry', originIn),
  };
}

function hsCodeIn(line: SheetLine): Read {
  const written = line.code('hsCode');
  if (!written) return written;
  const { data: digits } = hsCode.safeParse(written);
  // A spreadsheet makes 901.21 of 0901.21, and 6912 of 6912.00. What is left may be another product's code.
  const hasLostZeros = /^(\d{3}\.|\d{4}\.(\d\d)*\d$|(\d{7}|\d{9})$)/.test(written);
  if (digits && !hasLostZeros) return digits;
  line.error('hsCode', `"${excerpt(written)}" is not a whole HS code. A spreadsheet may have dropped zeros from it.`);
  return undefined;
}

/** Looking a name up is slow, and a file repeats a few of them. */
const countriesByName = new WeakMap<object, Map<string, string | undefined>>();

function originIn(line: SheetLine): Read {
  const written = line.text('originCountry', 100);
  if (!written) return written;
  const known = countriesByName.get(line.table.columns) ?? new Map<string, string | undefined>();
  countriesByName.set(line.table.columns, known);
  if (!known.has(written)) known.set(written, countryNamed(written, 'en'));
  if (!known.get(written))
    line.error('originCountry', `"${excerpt(written)}" is not one country. Use its two-letter code, such as CN.`);
  return known.get(written);
}
