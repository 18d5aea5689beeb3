import { createHash } from 'node:crypto';
import { MAX_OFFERS } from '../../catalog/offers/offers.ts';
import { MAX_VARIANTS } from '../../catalog/products/variants.ts';
import { excerpt } from '../../foundation/sheets/numbers.ts';
import type { ImportEntry } from './entries.ts';
import type { SheetLine } from './line.ts';

interface Product {
  key: number;
  row: number;
  handle: string | undefined;
  variants: number;
  /** The hash of its name, once a row has described it. */
  nameHash?: string;
}

interface Variant {
  key: number;
  product: Product;
  row: number;
  digest: string;
  detailsDigest: string;
  suppliers: (number | undefined)[];
}

/**
 * Decides which rows are one product, and which are one variant. Two rows are one variant only if they are alike and
 * have different suppliers, so a repeated or missing SKU loses nothing.
 */
export class Grouping {
  readonly #products: Product[] = [];
  readonly #byKey = new Map<string, Product>();
  /** The latest variant with each signature: its product, name, SKU and price. */
  readonly #variants = new Map<string, Variant>();
  readonly #skuRows = new Map<string, number>();
  #variantCount = 0;

  place(
    line: SheetLine,
    entry: ImportEntry,
    supplierId: number | undefined,
  ): { product: number; variant?: number; isNewVariant?: true } {
    const row = line.row.number;
    const grouped = entry.key || !entry.variant ? this.#productOf(entry, row) : undefined;
    if (!entry.variant) return { product: grouped?.key ?? 0 };

    const { name, sku, price } = entry.variant;
    const owner = grouped?.key ?? line.peek('name');
    const signature = digestOf([owner, name, sku, line.peek('variantNumber') || price]);
    const { options, barcode, weight, ...priced } = entry.variant;
    const [digest, detailsDigest] = [digestOf(priced), digestOf([options, barcode, weight])];
    const existing = this.#variants.get(signature);
    if (existing && !existing.suppliers.includes(supplierId)) {
      if (existing.digest !== digest)
        line.error('price', `Row ${existing.row} is the same variant, but its prices differ.`);
      else if (existing.detailsDigest !== detailsDigest && (options?.length || barcode || weight))
        line.warn(
          'sku',
          `Row ${existing.row} is the same variant, and gives its options, barcode and weight.`,
          'details',
        );
      if (existing.suppliers.push(supplierId) === MAX_OFFERS + 1)
        line.error('supplier', `A variant can have ${MAX_OFFERS} offers.`);
      return { product: existing.product.key, variant: existing.key };
    }

    const product = grouped ?? this.#productOf(entry, row);
    if (++product.variants === MAX_VARIANTS + 1) line.error('variant', `A product can have ${MAX_VARIANTS} variants.`);
    const key = this.#variantCount++;
    if (line.table.byUse.has('supplier'))
      this.#variants.set(signature, { key, product, row, digest, detailsDigest, suppliers: [supplierId] });
    const first = sku ? this.#skuRows.get(sku) : undefined;
    // A row with only a SKU adds no variant: it finds one, or is refused.
    if (first && (entry.key || line.peek('name')))
      line.warn('sku', `The SKU ${sku} is repeated from row ${first}. Both variants are kept.`, 'repeated SKU');
    if (sku && !first) this.#skuRows.set(sku, row);
    return { product: product.key, variant: key, isNewVariant: true };
  }

  /** Whether this is the first row to describe a product. */
  describe(key: number, line: SheetLine): boolean {
    const product = this.#products[key];
    const name = line.peek('name');
    const nameHash = digestOf(name.toLowerCase());
    if (product?.nameHash && product.nameHash !== nameHash)
      line.warn('name', `"${excerpt(name)}" is not used: an earlier row names this product.`, 'second name');
    if (!product || product.nameHash) return false;
    product.nameHash = nameHash;
    return true;
  }

  undescribed(): Product[] {
    return this.#products.filter(({ nameHash }) => !nameHash);
  }

  #productOf({ key, handle }: ImportEntry, row: number): Product {
    const known = key ? this.#byKey.get(key) : undefined;
    const product = known ?? { key: this.#products.length, row, handle, variants: 0 };
    if (!known) this.#products.push(product);
    if (key) this.#byKey.set(key, product);
    return product;
  }
}

/** Short, so that remembering every row of a large file takes little memory. */
function digestOf(value: unknown): string {
  return createHash('md5').update(JSON.stringify(value)).digest('binary');
}
