/**
 * A first pass over WooCommerce's export. A variable product and its variations may stand in any order, and what each
 * means depends on the others: which rows belong together, what stock they share, and which tax class they have.
 */
import { STANDARD } from '../../../catalog/pricing/tax-rates.ts';
import { share } from '../../../foundation/money/share.ts';
import { SheetLine } from '../line.ts';
import { taxClassIn } from '../product-cells.ts';
import { sharesStock, stockIn } from '../stock-cells.ts';
import type { Table } from '../table.ts';
import { weightIn } from '../weight-cells.ts';
import { type AttributeColumns, attributesNamedIn, reasonToLeaveOut, typesOf } from './rows.ts';

/** A variable product with its variations. */
export interface Family {
  /** The product's own row. */
  row: number;
  name: string;
  /** The count that its variations draw on, if it has one. */
  stock: number | null | undefined;
  taxClass: string | undefined;
  /** Of the variations that have none of their own. */
  weight: number | null | undefined;
  /** Whether `taxClass` is the one that all its variations have, and not its own. */
  hasTaxClassOfVariations?: boolean;
  /** An attribute that some variation leaves for the shopper to choose. */
  openAttribute?: string | undefined;
  variations: Variation[];
}

export interface Variation {
  row: number;
  name: string;
  parent: string | undefined;
  family?: Family | undefined;
  isSold: boolean;
  /** Undefined if it has its product's. */
  taxClass: string | undefined;
  openAttribute: string | undefined;
  drawsOnStock: boolean;
  /** Its share of its product's stock. */
  stock?: number | undefined;
}

/** Both by the number of the row. */
export interface Families {
  products: Map<number, Family>;
  variations: Map<number, Variation>;
}

export async function readFamilies(table: Table, pairs: AttributeColumns[]): Promise<Families> {
  const found: Families = { products: new Map(), variations: new Map() };
  const byReference = new Map<string, Family>();
  /** Null for a name that several share. */
  const byName = new Map<string, Family | null>();
  /** With no Type column, a row is a variable product only if variations turn out to belong to it. */
  const possible = new Map<number, Family>();

  for await (const row of table.sheet.rows()) {
    if (row.number <= table.row) continue;
    const line = new SheetLine(table, row).quietly();
    const types = typesOf(line);
    const isVariation = types.length > 0 ? types.includes('variation') : line.peek('parent') !== '';
    if (isVariation) found.variations.set(row.number, variationIn(line, pairs));
    else if (types.length > 0 ? types.includes('variable') : !line.peek('price')) {
      const family = familyIn(line);
      (types.length > 0 ? found.products : possible).set(row.number, family);
      const [id, sku] = [line.code('rowId'), line.code('sku')];
      for (const reference of [id && `id:${id}`, sku]) if (reference) byReference.set(reference, family);
      if (family.name) byName.set(family.name, byName.has(family.name) ? null : family);
    }
    // With neither Type nor Parent, only its name shows a row to be a variation.
    const isUnmarked = types.length === 0 && !table.byUse.has('parent') && line.peek('price');
    if (isUnmarked && line.peek('name').includes(' - ')) found.variations.set(row.number, variationIn(line, pairs));
  }

  for (const variation of found.variations.values()) {
    const family = byReference.get(variation.parent ?? '') ?? namedFamily(variation, table, byName);
    variation.family = family;
    if (variation.isSold) family?.variations.push(variation);
    if (family && possible.has(family.row)) found.products.set(family.row, family);
    if (!family && !table.byUse.has('rowType') && !table.byUse.has('parent')) found.variations.delete(variation.row);
  }
  for (const family of found.products.values()) reconcile(family);
  return found;
}

function familyIn(line: SheetLine): Family {
  const { on_hand: stock } = stockIn(line);
  // A product that is merely out of stock has no count. Its variations say so themselves.
  const isCounted = line.peek('stock') !== '';
  return {
    row: line.row.number,
    name: line.text('name') ?? '',
    stock: isCounted ? stock : undefined,
    taxClass: taxClassIn(line),
    weight: weightIn(line),
    variations: [],
  };
}

function variationIn(line: SheetLine, pairs: AttributeColumns[]): Variation {
  const open = attributesNamedIn(line, pairs).find(({ values }) => !line.peek(values));
  const hasOwnTaxClass = line.table.byUse.has('taxClass') && line.peek('taxClass').toLowerCase() !== 'parent';
  return {
    row: line.row.number,
    name: line.text('name') ?? '',
    parent: line.code('parent') ?? undefined,
    isSold: !reasonToLeaveOut(line, true),
    taxClass: hasOwnTaxClass ? taxClassIn(line) : undefined,
    openAttribute: (open && line.text(open.name)) ?? undefined,
    drawsOnStock: (sharesStock(line) || !line.peek('stock')) && stockIn(line).on_hand !== 0,
  };
}

/** A variation is named "Scarf - Red", or just "Scarf". That serves when the export lacks what its Parent refers to. */
function namedFamily(
  { name, parent }: Variation,
  { byUse }: Table,
  byName: Map<string, Family | null>,
): Family | undefined {
  if (parent && byUse.has(parent.startsWith('id:') ? 'rowId' : 'sku')) return undefined;
  const words = name.split(' - ');
  for (let count = words.length; count > 0; count--) {
    const family = byName.get(words.slice(0, count).join(' - '));
    if (family !== undefined) return family ?? undefined;
  }
  return undefined;
}

/** Here a product has one tax class, and each variant a stock of its own. */
function reconcile(family: Family): void {
  // Whether it is taxed at all is set on the product, and holds for every variation.
  if (family.taxClass === 'exempt') for (const variation of family.variations) variation.taxClass = undefined;
  const classes = new Set(family.variations.map(({ taxClass }) => taxClass ?? family.taxClass));
  const [first] = classes;
  if (first && !classes.has(family.taxClass)) Object.assign(family, { taxClass: first, hasTaxClassOfVariations: true });

  const kept = family.variations.filter((variation) => !hasOtherTaxClass(variation));
  family.openAttribute = kept.find(({ openAttribute }) => openAttribute)?.openAttribute;
  const sharers = kept.filter(({ drawsOnStock }) => drawsOnStock);
  if (typeof family.stock !== 'number' || sharers.length === 0) return;
  const shares = share(
    family.stock,
    sharers.map(() => 1),
  );
  for (const [i, variation] of sharers.entries()) variation.stock = shares[i];
}

export function hasOtherTaxClass({ taxClass, family }: Variation): boolean {
  return taxClass !== undefined && family !== undefined && taxClass !== (family.taxClass ?? STANDARD);
}
