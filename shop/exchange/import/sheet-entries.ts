/** The rows of a plain sheet, of Shopify's export and of ours. */
import { STANDARD } from '../../catalog/pricing/tax-rates.ts';
import { excerpt, isNumber } from '../../foundation/sheets/numbers.ts';
import { isFilled } from '../../foundation/sheets/sheet.ts';
import { draftIfNew, type EntryReader, type ImportEntry, leaveOut, NOT_SHIPPED } from './entries.ts';
import type { Field } from './headings.ts';
import { type SheetLine, YES_OR_NO } from './line.ts';
import { firstSpellings, NAMED_OPTIONS, type OptionNames, optionNamesIn, optionsIn } from './option-cells.ts';
import { type GivenProduct, productIn, taxClassIn } from './product-cells.ts';
import { SERIOUS } from './report.ts';
import { type VariantPatch, variantIn } from './variant-cells.ts';

const NAMING_FIELDS: Field[] = ['variant', 'options', ...NAMED_OPTIONS];
const VARIANT_FIELDS: Field[] = [
  ...NAMING_FIELDS,
  'price',
  'promoPrice',
  'sku',
  'cost',
  'stock',
  'leadDays',
  'supplier',
];

export function sheetReader(): EntryReader {
  const giftCards = new Set<string | undefined>();
  const taxClasses = new Map<string, string>();
  const optionNames = new Map<string | undefined, OptionNames>();
  const respelt = firstSpellings();
  let above: ImportEntry | undefined;
  let beginsWithTitle: boolean | undefined;

  return (line) => {
    const namesVariant = NAMING_FIELDS.some((field) => line.peek(field));
    const isContinued = Boolean(above?.key && namesVariant && !line.peek('name') && !line.peek('handle'));
    const title = isContinued ? undefined : loneTextIn(line);
    beginsWithTitle ??= title !== undefined;
    if (title && !line.peek('name') && !line.peek('sku') && !line.peek('handle')) {
      above = undefined;
      line.warn('name', sectionTitle(title), 'section');
      return undefined;
    }
    const ownNames = optionNamesIn(line);
    const readVariant = (key: string | undefined): VariantPatch => {
      const options = optionsIn(line, ownNames ?? optionNames.get(key));
      return variantIn(line, key && options && line.table.format === 'plain' ? respelt(key, options) : options);
    };
    const entry: ImportEntry = isContinued
      ? { key: above?.key, handle: above?.handle, variant: readVariant(above?.key), isContinued }
      : entryIn(line, readVariant);
    if (entry.key && ownNames && entry.variant?.name) optionNames.set(entry.key, ownNames);
    above = entry;
    if (entry.key && giftCards.has(entry.key)) return undefined;
    if (line.wordIfKnown('giftCard', YES_OR_NO)) {
      giftCards.add(entry.key);
      return leaveOut(line, 'the shop cannot issue or redeem gift cards');
    }
    compareTaxClass(line, entry, taxClasses);
    // A name alone is more often a product whose price was forgotten, unless the file is plainly in sections.
    return { ...entry, mayBeTitle: title !== undefined && (beginsWithTitle || !line.peek('name')) };
  };
}

export function sectionTitle(text: string): string {
  return `"${excerpt(text)}" looks like the title of a section, and is left out.`;
}

/** Rows are grouped by handle. Without one they are grouped by name, if they have variants. */
function entryIn(line: SheetLine, readVariant: (key: string | undefined) => VariantPatch): ImportEntry {
  const handle = line.text('handle')?.toLowerCase();
  const name = line.peek('name');
  const key = handle ? `handle ${handle}` : nameKeyIn(line);
  // Shopify adds rows that only hold a further image.
  const variant = !handle || VARIANT_FIELDS.some((field) => line.peek(field)) ? readVariant(key) : undefined;
  const product = name || !handle || !line.table.byUse.has('name') ? () => goodsIn(line) : undefined;
  return { key: handle || variant?.name ? key : undefined, handle, product, variant };
}

/** Of the name as it is stored, so that rows which differ only in a hidden character are one product. */
function nameKeyIn(line: SheetLine): string | undefined {
  const name = line.quietly().text('name', 1000);
  return name ? `name ${name.normalize('NFC').toLowerCase()}` : undefined;
}

function goodsIn(line: SheetLine): GivenProduct {
  const product = productIn(line);
  return line.wordIfKnown('needsShipping', YES_OR_NO) === false ? draftIfNew(line, product, NOT_SHIPPED) : product;
}

/** The text of a plain sheet's row that has nothing else in the columns that are used. */
function loneTextIn({ row, table }: SheetLine): string | undefined {
  if (table.format !== 'plain') return undefined;
  const used = row.cells.filter((cell, i) => isFilled(cell) && table.columns[i]?.use !== 'ignore');
  const [cell, other] = used.length > 0 ? used : row.cells.filter(isFilled);
  return typeof cell === 'string' && other === undefined && !isNumber(cell) ? cell.trim() : undefined;
}

/** A product has one tax class, which its first row gives. */
function compareTaxClass(line: SheetLine, { key }: ImportEntry, taxClasses: Map<string, string>): void {
  if (!key || !(line.peek('taxable') || line.peek('taxClass') || line.table.byUse.has('taxClass'))) return;
  const first = taxClasses.get(key);
  if (first && !line.peek('taxable') && !line.peek('taxClass')) return;
  const own = taxClassIn(line.quietly()) ?? STANDARD;
  if (!first) taxClasses.set(key, own);
  else if (own !== first) {
    const message = `This variant's tax class is "${own}", but a product has only one. It is taxed as "${first}".`;
    line.warn(line.peek('taxClass') ? 'taxClass' : 'taxable', message, 'tax class of variant', SERIOUS);
  }
}
