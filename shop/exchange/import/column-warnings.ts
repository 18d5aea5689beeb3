/** Warns of columns that are not read, or not read as their headings say. */
import type { Settings } from '../../foundation/settings/settings.ts';
import { isForeign, notConverted } from './currencies.ts';
import { currencyInHeading, includesTax } from './heading-units.ts';
import { AMOUNT_FIELDS, type Field, keyOf, labelOf, pairedHeading } from './headings.ts';
import type { Table } from './table.ts';

const MAX_NAMED = 20;
const MAY_MATTER =
  /price|cost|discount|sale|special|promo|tax|vat|stock|quantity|qty|avail|visib|hidden|active|status/i;
/** WooCommerce's whole export has them all. If one is missing, it may be under an unknown translation. */
const DECISIVE: Field[] = [
  ...(['price', 'promoPrice', 'promoFrom', 'promoUntil', 'taxable', 'taxClass'] as const),
  ...(['stock', 'inStock', 'backorders', 'published', 'visibility', 'parent'] as const),
];

/** How the currency and the tax that a heading names differ from the shop's. */
export function unitProblems(heading: string, field: Field, { currency, pricesIncludeTax }: Settings): string[] {
  if (!AMOUNT_FIELDS.includes(field)) return [];
  const [sign, hasTax] = [currencyInHeading(heading), includesTax(heading)];
  const problems = isForeign(sign, currency) ? [notConverted(sign, currency)] : [];
  if (field === 'cost' && hasTax)
    problems.push('These costs include tax, and none is taken off. The supplier is owed them as they stand.');
  else if (field !== 'cost' && hasTax !== undefined && hasTax !== pricesIncludeTax)
    problems.push(
      hasTax
        ? "These prices include tax, but the shop's exclude it. They are taken as they stand, so tax is added again."
        : "These prices exclude tax, but the shop's include it. They are taken as they stand, so no tax is added.",
    );
  return problems;
}

export function warnOfUnits({ byUse, findings }: Table, shop: Settings): void {
  for (const field of AMOUNT_FIELDS) {
    const column = byUse.get(field)?.heading;
    for (const problem of column ? unitProblems(column, field, shop) : []) findings.warn(problem, { column });
  }
}

/** Other platforms' exports are full of columns that mean nothing here, and are not worth a warning. */
export function warnOfUnusedColumns({ columns, format, byUse, findings }: Table): void {
  const unused = columns.filter(({ use, example, heading }) => use === 'ignore' && example && !pairedHeading(heading));
  const compareAt = unused.find(({ heading }) => /^(variant)?compareatprice$/.test(keyOf(heading)));
  if (compareAt) {
    const advice = `To show them as promotions, have this column read as "${labelOf('priceBefore')}".`;
    findings.warn(`Reduced products take their reduced price as the regular one. ${advice}`, {
      column: compareAt.heading,
    });
  }
  if (unused.length === 0 || format === 'Shopify') return;
  if (format === 'WooCommerce' && DECISIVE.every((field) => byUse.has(field))) return;
  const names = unused
    .map(({ heading }) => `"${heading}"`)
    .sort((a, b) => Number(MAY_MATTER.test(b)) - Number(MAY_MATTER.test(a)));
  const end = names.length > MAX_NAMED ? '…' : '.';
  findings.warn(`Columns that are not used: ${names.slice(0, MAX_NAMED).join(', ')}${end}`);
}
