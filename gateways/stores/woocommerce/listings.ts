/** Pages through the products that are shipped, each with the things that can be bought of it. */
import type { z } from 'zod';
import type { Page } from '../store.ts';
import { PAGE_SIZE, type WooApi } from './api.ts';

/** Each of these needs a call of its own for its variations. */
const VARIABLE_PAGE_SIZE = 10;

interface Listed {
  id: number;
  virtual: boolean;
  sku: string | undefined;
}

export interface Listing<Product, Variation> {
  product: Product;
  /** Null for a simple product. */
  variations: Variation[] | null;
}

/** Simple products come first, then variable ones. Grouped and external products are not sold as themselves. */
export async function listings<Product extends Listed, Variation extends Listed>(
  api: WooApi,
  cursor: string | null,
  shapes: { product: z.ZodType<Product>; variation: z.ZodType<Variation>; fields: string[] },
): Promise<Page<Listing<Product, Variation>>> {
  const [type = '', page = ''] = (cursor ?? 'simple:1').split(':');
  const query = { orderby: 'id', order: 'asc', _fields: shapes.fields.join() };
  const size = type === 'simple' ? PAGE_SIZE : VARIABLE_PAGE_SIZE;
  const { items: products, hasMore } = await api.page('products', shapes.product, {
    ...query,
    type,
    page,
    per_page: size,
  });
  const items: Listing<Product, Variation>[] = [];
  for (const product of products.filter(({ virtual }) => !virtual)) {
    if (type === 'simple') {
      items.push({ product, variations: null });
      continue;
    }
    const all = await api.all(`products/${product.id}/variations`, shapes.variation, { ...query, status: 'publish' });
    const variations = all
      .filter(({ virtual }) => !virtual)
      // One with no SKU shows its product's.
      .map((one) => (one.sku === product.sku ? { ...one, sku: undefined } : one));
    if (variations.length > 0) items.push({ product, variations });
  }
  const nextType = type === 'simple' ? 'variable:1' : null;
  return { items, next: hasMore ? `${type}:${Number(page) + 1}` : nextType };
}
