/** What a workbook's number formats say of the numbers in their cells. */
import { isCurrencySign } from './numbers.ts';
import type { Display } from './sheet.ts';

export interface NumberFormat extends Display {
  isDate: boolean;
  /** The number of digits, if it pads a code with zeros. */
  width: number | undefined;
}

/** The formats that a workbook names only by number. Their currency signs depend on the reader, so none is given. */
export const BUILT_IN_FORMATS = new Map(
  Object.entries({
    'yyyy-mm-dd': [14, 15, 16, 17, 22],
    '0': [1, 3, 5, 6, 37, 38, 41, 42],
    '0.00': [2, 4, 7, 8, 39, 40, 43, 44],
  }).flatMap(([code, ids]) => ids.map((id) => [String(id), numberFormat(code)] as const)),
);

export function numberFormat(given: string): NumberFormat {
  const code = given.slice(0, 255);
  const pattern = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '');
  const digits = /[0#](?:\.([0#?]+)|(?![0#,.]))/.exec(pattern);
  return {
    isDate: /[dy]/i.test(pattern),
    width: /^00+$/.test(pattern) ? pattern.length : undefined,
    places: digits && !/[%/]|e[+-]/i.test(pattern) ? (digits[1]?.length ?? 0) : undefined,
    currency: currencyIn(code),
  };
}

/** A sign is written as `[$€-407]`, in quotes, or bare. */
function currencyIn(code: string): string | undefined {
  const literal = code.replace(/\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|["\\]/g, '$1');
  return literal.match(/[\p{L}\p{Sc}]+/gu)?.find(isCurrencySign);
}
