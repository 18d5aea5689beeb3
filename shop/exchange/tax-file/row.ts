import { type NewTaxRate, newTaxRate } from '../../catalog/pricing/tax-rates.ts';
import { COUNTRY_CODES } from '../../foundation/addresses/countries.ts';
import { splitPostcodePatterns } from '../../foundation/addresses/postcode-patterns.ts';
import { examplePostcode } from '../../foundation/addresses/postcodes.ts';
import { regionCodeOf } from '../../foundation/addresses/regions.ts';
import { invalid, parse } from '../../foundation/refusal.ts';
import { excerpt, readNumber } from '../../foundation/sheets/numbers.ts';
import type { Row } from '../../foundation/sheets/sheet.ts';
import type { Column, Table } from './table.ts';

export interface RateRow {
  number: number;
  rate: NewTaxRate;
  isCompound: boolean;
  hasPercentSign: boolean;
}

const YES = /^(1(\.0+)?|y|yes|true)$/i;
const NO = /^(|0(\.0+)?|n|no|false)$/i;

/** Refuses a row that is not a rate. What had to be assumed goes to `warn`. */
export function readRateRow({ number, cells }: Row, { columns }: Table, warn: (message: string) => void): RateRow {
  const text = (column: Column): string =>
    String(cells[columns.indexOf(column)] ?? '')
      .replace(/\p{Cf}/gu, '')
      .trim();
  const place = (column: Column): string => (text(column) === '*' ? '' : text(column));
  const flag = (column: Column, heading: string): boolean => {
    if (YES.test(text(column)) || NO.test(text(column))) return YES.test(text(column));
    throw invalid('', `Give 1 or 0 under ${heading}, not “${excerpt(text(column))}”`);
  };

  if (cells.slice(columns.length).some((cell) => String(cell).trim())) {
    throw invalid('', 'It has more cells than there are columns. Put quotes round a cell that has a separator in it');
  }
  const country = countryIn(place('country'));
  const rate = parse(newTaxRate, {
    country,
    region: regionCodeOf(country, place('region')) ?? place('region'),
    postcodes: splitPostcodePatterns(place('postcodes')).map((pattern) => withLeadingZeros(pattern, country, warn)),
    cities: place('cities')
      .split(';')
      .flatMap((city) => city.trim() || []),
    rate: percentageIn(text('rate')),
    name: text('name') || undefined,
    priority: text('priority') ? Number(text('priority')) : undefined,
    onShipping: flag('onShipping', 'Shipping'),
    taxClass: text('taxClass') || undefined,
  });
  if (rate.region && !regionCodeOf(country, rate.region) && rate.postcodes.length === 0) {
    throw invalid('', `“${excerpt(rate.region)}” is not a region of ${country}. Give its name or its ISO code`);
  }
  return { number, rate, isCompound: flag('compound', 'Compound'), hasPercentSign: text('rate').includes('%') };
}

function countryIn(text: string): string {
  if (!text) throw invalid('', 'Give a country code. A rate cannot be for every country');
  const code = text.normalize('NFKC').toUpperCase().replace(/^UK$/, 'GB');
  if (!COUNTRY_CODES.includes(code)) throw invalid('', `Give a country code such as US, not “${excerpt(text)}”`);
  return code;
}

/** No percentage has thousands, so a comma can only be the decimal mark. */
function percentageIn(text: string): string {
  if (!text) throw invalid('', 'Give the rate, or 0');
  const number = text.normalize('NFKC').replace(/\s*%$/, '').replace(',', '.');
  if (!/^[\d.]/.test(number)) throw invalid('', `Give the rate as a percentage, not “${excerpt(text)}”`);
  // A workbook holds 8.875 as the nearest binary fraction, which can be written with a long tail.
  return readNumber(/^\d+\.\d{12,}$/.test(number) ? Number(number).toFixed(8) : number, '.').decimal;
}

/** A spreadsheet turns the ZIP code 01001 into 1001. */
function withLeadingZeros(pattern: string, country: string, warn: (message: string) => void): string {
  const example = examplePostcode(country) ?? '';
  if (!/^\d+$/.test(example) || !/^\d+(\.\.\.\d+)?$/.test(pattern)) return pattern;
  const padded = pattern.replace(/\d+/g, (digits) => digits.padStart(example.length, '0'));
  if (padded !== pattern) warn('Postcodes that had lost their leading zeros were given them back');
  return padded;
}
