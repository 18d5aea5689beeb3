/** What a row says: which product it belongs to, and whether it describes that product or a variant. */
import { excerpt } from '../../foundation/sheets/numbers.ts';
import type { Field } from './headings.ts';
import type { SheetLine } from './line.ts';
import type { GivenProduct } from './product-cells.ts';
import type { StockPatch } from './stock-cells.ts';
import type { VariantPatch } from './variant-cells.ts';

export interface ImportEntry {
  /** Rows that share one are one product. With none, the row is a product of its own. */
  key?: string | undefined;
  handle?: string | undefined;
  /** Read only for the first row that has it, because cleaning a description is slow. */
  product?: (() => GivenProduct) | undefined;
  variant?: VariantPatch | undefined;
  /** The column that holds the variant's own picture, if not Variant image. */
  pictureField?: Field;
  /** In place of what the row's own cells say. */
  stock?: StockPatch | undefined;
  /** It names no product, and was taken for a further variant of the one above. */
  isContinued?: boolean;
  /** It is the title of a section, unless the shop has a product that it names. */
  mayBeTitle?: boolean;
}

/** Gives nothing for a row that is left out. */
export type EntryReader = (line: SheetLine) => ImportEntry | undefined;

export function leaveOut(line: SheetLine, why: string): undefined {
  const name = excerpt(line.peek('name') || line.peek('sku'));
  line.warn('name', `${name ? `"${name}"` : 'This row'} is left out, because ${why}.`, why);
}

/** For a product that cannot be sold as the file means it. Whoever has since published it is not overruled. */
export function draftIfNew(line: SheetLine, product: GivenProduct, why: string, kind = why): GivenProduct {
  line.warn('name', `${why} If it is new to the shop, it is a draft.`, kind);
  const { status } = product.patch;
  return {
    ...product,
    patch: { ...product.patch, status: status === 'published' ? undefined : status, status_if_new: 'draft' },
  };
}

export const NOT_SHIPPED = 'This product needs no shipping, but here it would be shipped as goods.';
