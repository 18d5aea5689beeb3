/** What a variant has, whether it is given alone or inside its product. */
import { z } from 'zod';
import type { WithOptions } from '../../../shop/catalog/products/options.ts';

export const variantFields = {
  name: z.string(),
  options: z.record(z.string(), z.string()).describe('Such as {"Size": "M"}'),
  sku: z.string().nullable(),
  barcode: z.string().nullable(),
  price: z.int().describe('The regular price'),
  weight: z.int().nullable().describe('In grams; null when it is not known'),
};

export type WithNamedOptions<Variant> = Omit<Variant, 'options'> & { options: Record<string, string> };

export function withNamedOptions<Variant extends WithOptions>(variant: Variant): WithNamedOptions<Variant> {
  return { ...variant, options: Object.fromEntries(variant.options) };
}
