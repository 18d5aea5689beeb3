/** What a heading says beside the name of what it holds: a currency, whether tax is included, a unit or a hint. */

/** Only this much of a heading is looked at, since normalising and matching it take more than linear time. */
export const MAX_HEADING = 255;

const CODES = Intl.supportedValuesOf('currency').join('|');
const TAX = '(?:vat|tax(?:es)?|gst|mwst|ust|btw|iva|tva)';
const INCLUDED = phrase(
  `(?:in[ck]l?|including|inclusive(?: of)?|with|mit)\\.? ?(?:\\d+ ?% ?)?${TAX}|${TAX} ?inc(?:l[a-z]*)?|ttc|brutto|gross`,
);
// A heading that begins "Net" is usually a supplier's price to the shop, so it is not taken for the selling price.
const EXCLUDED = phrase(
  `(?:ex(?:[ck]l?)?|excluding|exclusive(?: of)?|without|before|plus|ohne|zzgl)\\.? ?${TAX}|${TAX} ?e[xs]cl[a-z]*|ht|netto|(?<=.)net`,
);
const LAST_UNIT = new RegExp(`(?<![\\s([])[\\s([]+(?:in )?(?:(${CODES})|days|html|each|units|pcs)[\\s.,()[\\]]*$`, 'i');
const CODE_OR_SIGN = new RegExp(`(?<!\\p{L})(?:${CODES}|[A-Z]{0,2}\\p{Sc}|zł|Kč|kr)(?!\\p{L})|\\p{Sc}`, 'u');
/** PrestaShop explains a column in its heading: "Active (0/1)", "Categories (x,y,z...)". */
const HINT = /\((?:0 ?[/=]|x,y,z|yyyy)[^)]*\)/i;

function phrase(pattern: string): RegExp {
  return new RegExp(`(?<!\\p{L})(?:${pattern})(?!\\p{L})`, 'iu');
}

function inWords(heading: string): string {
  return heading
    .slice(0, MAX_HEADING)
    .normalize('NFKC')
    .replace(/[\s_-]+/g, ' ');
}

function withoutTax(heading: string): string {
  return inWords(heading).replace(INCLUDED, '').replace(EXCLUDED, '');
}

export function withoutUnits(heading: string): string {
  return withoutTax(heading)
    .replace(HINT, '')
    .replace(LAST_UNIT, '')
    .replace(CODE_OR_SIGN, '')
    .replace(/ \(?in\W*$/i, '');
}

export function currencyInHeading(heading: string): string | undefined {
  return LAST_UNIT.exec(withoutTax(heading))?.[1]?.toUpperCase() ?? CODE_OR_SIGN.exec(inWords(heading))?.[0];
}

/** Undefined if the heading does not say. */
export function includesTax(heading: string): boolean | undefined {
  if (INCLUDED.test(inWords(heading))) return true;
  return EXCLUDED.test(inWords(heading)) ? false : undefined;
}
