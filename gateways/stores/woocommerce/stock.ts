/** A level's id is a product's, or a product's and its variation's with a slash between. */
import { z } from 'zod';
import type { Page, StockChange, StockLevel } from '../store.ts';
import type { WooApi } from './api.ts';
import { listings } from './listings.ts';
import { optionalText, plainText } from './text.ts';

export const stocked = z.object({
  id: z.number(),
  virtual: z.boolean(),
  sku: optionalText,
  /** "parent" for a variation that draws on one count for its whole product. */
  manage_stock: z.union([z.boolean(), z.literal('parent')]),
  stock_quantity: z.number().nullable(),
});
const FIELDS = Object.keys(stocked.shape);

const refused = z.object({ id: z.number(), error: z.object({ message: z.string() }) });
const batchAnswer = z.object({ update: z.array(z.union([refused, stocked])) });

const NOT_MANAGED = 'Stock management is switched off, under WooCommerce > Settings > Products > Inventory.';

export async function stockLevels(api: WooApi, cursor: string | null): Promise<Page<StockLevel>> {
  const { items, next } = await listings(api, cursor, { product: stocked, variation: stocked, fields: FIELDS });
  const levels = items.flatMap(({ product, variations }) =>
    (variations ?? [product]).flatMap((one) => {
      const id = variations ? `${product.id}/${one.id}` : String(one.id);
      return one.sku ? { id, sku: one.sku, quantity: ownCount(one) } : [];
    }),
  );
  return { items: levels, next };
}

/** WooCommerce cannot compare and set, so the levels are read again just before each batch. */
export async function setStock(api: WooApi, changes: StockChange[]): Promise<{ id: string; refusal?: string }[]> {
  const unmade: { id: string; refusal?: string }[] = [];
  for (const [path, batch] of byList(changes)) {
    const now = await api.all(path, stocked, { include: [...batch.keys()].join(), _fields: FIELDS.join() });
    const update = [...batch].flatMap(([id, { from, to }]) =>
      now.some((one) => one.id === id && ownCount(one) === from) ? { id, manage_stock: true, stock_quantity: to } : [],
    );
    const answers = update.length > 0 ? (await api.write('POST', `${path}/batch`, { update }, batchAnswer)).update : [];
    for (const [itemId, { id, to }] of batch) {
      const answer = answers.find((one) => one.id === itemId);
      if (!answer) unmade.push({ id });
      else if ('error' in answer) unmade.push({ id, refusal: plainText(answer.error.message) });
      else if (ownCount(answer) !== to) unmade.push({ id, refusal: NOT_MANAGED });
    }
  }
  return unmade;
}

export function ownCount({ manage_stock, stock_quantity }: z.infer<typeof stocked>): number | null {
  return manage_stock === true ? Math.floor(stock_quantity ?? 0) : null;
}

/** By the path of the list that holds each, and then by its own id. */
function byList(changes: StockChange[]): Map<string, Map<number, StockChange>> {
  const lists = new Map<string, Map<number, StockChange>>();
  for (const change of changes) {
    const [productId, variationId] = change.id.split('/');
    const path = variationId ? `products/${productId}/variations` : 'products';
    lists.set(path, (lists.get(path) ?? new Map()).set(Number(variationId ?? productId), change));
  }
  return lists;
}
