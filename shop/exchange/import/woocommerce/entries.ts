/** The rows of WooCommerce's export, with whichever of its columns were chosen. */
import { STANDARD } from '../../../catalog/pricing/tax-rates.ts';
import type { OptionValue } from '../../../catalog/products/options.ts';
import { draftIfNew, type EntryReader, type ImportEntry, leaveOut, NOT_SHIPPED } from '../entries.ts';
import type { SheetLine } from '../line.ts';
import { usableOptions } from '../option-cells.ts';
import { type GivenAttribute, type GivenProduct, productIn } from '../product-cells.ts';
import { type StockPatch, sharesStock, stockIn } from '../stock-cells.ts';
import type { Table } from '../table.ts';
import { variantIn } from '../variant-cells.ts';
import { weightIn } from '../weight-cells.ts';
import { type Family, hasOtherTaxClass, readFamilies, type Variation } from './families.ts';
import { type AttributeColumns, attributeColumnsOf, attributesNamedIn, reasonToLeaveOut, typesOf } from './rows.ts';

export async function wooCommerceReader(table: Table): Promise<EntryReader> {
  const pairs = attributeColumnsOf(table);
  for (const { index } of pairs.flatMap(({ name, values }) => [name, values]))
    Object.assign(table.findings.report.columns[index] ?? {}, { isPaired: true });
  const { products, variations } = await readFamilies(table, pairs);

  return (line) => {
    const [family, variation] = [products.get(line.row.number), variations.get(line.row.number)];
    if (family) return { key: `row ${family.row}`, product: () => variableProductIn(line, pairs, family) };
    const why = reasonToLeaveOut(line, variation !== undefined);
    if (why) return leaveOut(line, why);
    if (variation) return variationEntry(line, pairs, variation);
    return { product: () => simpleProductIn(line, pairs), variant: variantIn(line) };
  };
}

function simpleProductIn(line: SheetLine, pairs: AttributeColumns[]): GivenProduct {
  const product = productWith(line, attributesIn(line, pairs));
  return typesOf(line).includes('virtual') ? draftIfNew(line, product, NOT_SHIPPED) : product;
}

function variableProductIn(line: SheetLine, pairs: AttributeColumns[], family: Family): GivenProduct {
  // A list of values is what the variations choose from.
  const product = productWith(
    line,
    attributesIn(line, pairs).filter(({ value }) => !/(?<!\\),/.test(value)),
  );
  if (family.hasTaxClassOfVariations) {
    product.patch.tax_class = family.taxClass;
    line.warn('taxClass', `This product takes its variations' tax class, "${family.taxClass}".`, 'class of variations');
  }
  // The first pass read its stock and weight, and left any error in them to be reported here.
  if (line.peek('stock')) stockIn(line);
  weightIn(line);
  const shares = family.variations.flatMap(({ stock }) => stock ?? []);
  if (shares.length > 1) {
    const message = `Its variations share a stock of ${family.stock}. Here each has its own, so it is divided among the ${shares.length}.`;
    line.warn('stock', message, 'shared stock');
  }
  if (!family.openAttribute) return product;
  const why = `A variation is for any ${family.openAttribute}, which shoppers cannot choose here. Add a variant for each.`;
  return draftIfNew(line, product, why, 'open attribute');
}

function variationEntry(line: SheetLine, pairs: AttributeColumns[], variation: Variation): ImportEntry | undefined {
  const { family, parent, taxClass } = variation;
  if (hasOtherTaxClass(variation))
    return leaveOut(line, "its tax class is not its product's, and a product has only one");
  if (!family && taxClass && taxClass !== STANDARD)
    line.warn('taxClass', "A variation's own tax class is not used. It is taxed as its product is.");
  if (typesOf(line).includes('virtual'))
    line.warn('rowType', 'This variation needs no shipping, but here it would be shipped as goods.');
  const options = attributesIn(line, pairs).map(({ name, value }): OptionValue => [name, unescaped(value)]);
  const variant = variantIn(line, options.length > 0 ? usableOptions(line, options) : undefined);
  const weight = line.peek('weight') ? variant.weight : family?.weight;
  return {
    key: family ? `row ${family.row}` : parent && `parent ${parent}`,
    variant: { ...variant, name: nameOf(line, pairs, variation), weight },
    pictureField: 'images',
    stock: sharedStockOf(line, variation),
  };
}

/** Its attributes' values. With no columns for them, what follows the product's name in its own. */
function nameOf(line: SheetLine, pairs: AttributeColumns[], { name, family }: Variation): string | undefined {
  const prefix = `${family?.name} - `;
  if (pairs.length === 0)
    return name.startsWith(prefix) ? name.slice(prefix.length).replaceAll(', ', ' / ') : undefined;
  const values = attributesIn(line, pairs).map(({ value }) => unescaped(value));
  // The cut may fall inside a surrogate pair.
  return values
    .join(' / ')
    .slice(0, 255)
    .replace(/\p{Cs}$/u, '');
}

function sharedStockOf(line: SheetLine, { stock, family }: Variation): StockPatch | undefined {
  if (stock !== undefined) return { on_hand: stock };
  // Its product may be sold when out of stock.
  return family?.stock === null && sharesStock(line) ? { on_hand: null } : undefined;
}

function productWith(line: SheetLine, attributes: GivenAttribute[]): GivenProduct {
  const product = productIn(line);
  const plain = attributes.map((attribute) => ({ ...attribute, value: unescaped(attribute.value) }));
  return { ...product, attributes: [...product.attributes, ...plain] };
}

function attributesIn(line: SheetLine, pairs: AttributeColumns[]): GivenAttribute[] {
  return attributesNamedIn(line, pairs).flatMap((pair): GivenAttribute[] => {
    const [name, value] = [line.text(pair.name), line.text(pair.values, 2000)];
    const { heading } = pair.values;
    return name && value ? [{ name, kind: 'text', unit: '', value, heading, position: pairs.indexOf(pair) }] : [];
  });
}

function unescaped(value: string): string {
  return value.replaceAll('\\,', ',');
}
