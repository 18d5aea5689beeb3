/** What a row of each format says: which product it belongs to, and whether it describes that product or a variant. */
import { excerpt } from '../../foundation/sheets/numbers.ts';
import type { Column } from './header.ts';
import { keyOf } from './headings.ts';
import type { SheetLine } from './line.ts';
import { type GivenAttribute, type GivenProduct, productIn } from './product-cells.ts';
import type { Table } from './table.ts';
import { type VariantPatch, variantIn } from './variant-cells.ts';

export interface ImportEntry {
  /** Rows that share any of these are one product. With none, the row is a product of its own. */
  keys: string[];
  handle?: string | undefined;
  /** Read only for the first row that has it, because cleaning a description is slow. */
  product?: (() => GivenProduct) | undefined;
  variant?: VariantPatch | undefined;
}

/** Gives nothing for a row that is left out. */
export type EntryReader = (line: SheetLine) => ImportEntry | undefined;

export function entryReaderFor(table: Table): EntryReader {
  return table.byUse.has('rowType') ? wooCommerceReader(table) : sheetEntry;
}

/** Shopify's export and ours group rows by handle. A plain sheet groups them by name, if it has variants. */
function sheetEntry(line: SheetLine): ImportEntry {
  const { byUse } = line.table;
  const handle = line.text('handle')?.toLowerCase();
  const name = line.peek('name');
  const variantFields = ['price', 'promoPrice', 'sku', 'variant', 'cost', 'stock', 'leadDays', 'supplier'] as const;
  // Shopify adds rows that only hold a further image.
  const variant = !handle || variantFields.some((field) => line.peek(field)) ? variantIn(line) : undefined;
  const product = name || !handle || !byUse.has('name') ? () => productIn(line) : undefined;
  if (handle) return { keys: [`handle ${handle}`], handle, product, variant };
  return { keys: name && variant?.name ? [`name ${name.normalize('NFC').toLowerCase()}`] : [], product, variant };
}

function wooCommerceReader(table: Table): EntryReader {
  const headed = new Map(table.columns.map((column) => [keyOf(column.heading), column]));
  const pairs: { name: Column; values: Column }[] = [];
  for (const [key, name] of headed) {
    const values = /^attribute\d+name$/.test(key) && headed.get(key.replace('name', 'values'));
    if (values) pairs.push({ name, values });
  }
  pairs.sort((a, b) => a.name.heading.localeCompare(b.name.heading, 'en', { numeric: true }));
  for (const { name, values } of pairs) {
    for (const { index } of [name, values])
      Object.assign(table.findings.report.columns[index] ?? {}, { isPaired: true });
  }

  return (line) => {
    const types = line.peek('rowType').split(',').map(keyOf);
    const skip = (why: string): undefined => {
      line.warn('name', `"${excerpt(line.peek('name'))}" is left out, because ${why}.`, why);
    };
    const unsold = types.find((type) => type === 'grouped' || type === 'external');
    if (unsold) return skip(`${unsold} products have nothing of their own to sell`);
    const given = pairs.flatMap(({ name, values }, position): GivenAttribute[] => {
      const [label, value] = [line.text(name), line.text(values, 2000)];
      return label && value ? [{ name: label, kind: 'text', unit: '', value, heading: values.heading, position }] : [];
    });
    const plain = (attribute: GivenAttribute): GivenAttribute => ({
      ...attribute,
      value: attribute.value.replaceAll('\\,', ','),
    });
    const productWith = (attributes: GivenAttribute[]) => (): GivenProduct => {
      const product = productIn(line);
      return { ...product, attributes: [...product.attributes, ...attributes.map(plain)] };
    };

    if (types.includes('variable')) {
      const [id, sku] = [line.code('rowId'), line.code('sku')];
      // A list of values is what the variations choose from.
      const product = productWith(given.filter(({ value }) => !/(?<!\\),/.test(value)));
      return { keys: [id ? `id:${id}` : [], sku ?? []].flat(), product };
    }
    if (!line.peek('price')) return skip('it has no price');
    if (!types.includes('variation')) return { keys: [], product: productWith(given), variant: variantIn(line) };
    // A draft's variations are marked -1, and are kept with it.
    if (/^(0|no|false)$/i.test(line.peek('published'))) return skip('the variation is switched off');
    const name = given
      .map((attribute) => plain(attribute).value)
      .join(' / ')
      .slice(0, 255);
    return { keys: [line.code('parent') ?? []].flat(), variant: { ...variantIn(line), name } };
  };
}
