import { MAX_WEIGHT } from '../../catalog/products/variants.ts';
import { Refusal } from '../../foundation/refusal.ts';
import { excerpt, markShownBy, readNumber } from '../../foundation/sheets/numbers.ts';
import type { SheetLine } from './line.ts';
import { splitWeightUnit } from './weight-units.ts';

const NO_UNIT = 'These weights have no unit, and are not used. Head the column like "Weight (kg)" or "Weight (g)".';

/** In grams. A weight sets the price of shipping, so its unit is never guessed. */
export function weightIn(line: SheetLine): number | null | undefined {
  const { byUse, format, findings, mark } = line.table;
  const column = byUse.get('weight');
  if (!column) return undefined;
  const [text, isOurs] = [excerpt(line.peek(column)), format === 'Waybill'];
  if (!text) return isOurs ? null : undefined;
  const own = splitWeightUnit(text.replace(/^'/, ''));
  // Shopify's grams stay grams whatever its column of units says, so the heading comes before that column.
  const grams = own.grams ?? splitWeightUnit(column.heading).grams ?? splitWeightUnit(line.peek('weightUnit')).grams;
  const cell = line.row.cells[column.index];
  try {
    const { decimal } = readNumber(typeof cell === 'number' ? cell : own.rest, markShownBy(own.rest) ?? mark);
    // Other systems write 0 for a weight that nobody has entered.
    if (Number(decimal) === 0 && !isOurs) return undefined;
    const weight = Math.round(Number(decimal) * (grams ?? 0));
    if (!grams) findings.warnOnce(NO_UNIT, { column: column.heading });
    else if (Number(decimal) >= 0 && weight <= MAX_WEIGHT) return weight;
    else line.warn(column, `"${text}" is not from 0 to ${MAX_WEIGHT} grams, and is not used.`, 'weight');
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    line.warn(column, `${error.message} This weight is not used.`, 'weight');
  }
  return undefined;
}
