import { z } from 'zod';
import { share } from '../../../shop/foundation/money/share.ts';
import type { Page, StoreProduct, StoreVariant } from '../store.ts';
import { nullIfRefused, type WooApi } from './api.ts';
import { type Listing, listings } from './listings.ts';
import { ownCount, stocked } from './stock.ts';
import { optionalText, plainText } from './text.ts';

const GRAMS_IN: Record<string, number> = { g: 1, kg: 1000, oz: 28.349523125, lbs: 453.59237 };

const named = z.object({ id: z.number(), name: z.string().transform(plainText) });
const category = named.extend({ parent: z.number() });
const picture = z.object({ src: z.string() });

const sold = stocked.extend({
  regular_price: optionalText,
  stock_status: z.string(),
  weight: optionalText,
  global_unique_id: optionalText,
  cost_of_goods_sold: z.object({ total_value: z.number() }).optional(),
});

const product = sold.extend({
  name: z.string().transform(plainText),
  slug: optionalText,
  status: z.string(),
  catalog_visibility: z.string(),
  description: optionalText,
  short_description: optionalText,
  categories: z.array(named),
  tags: z.array(named),
  brands: z.array(named).default([]),
  images: z.array(picture),
  attributes: z.array(named.extend({ variation: z.boolean(), options: z.array(z.string()) })),
});

const variation = sold.extend({
  image: picture.nullish(),
  attributes: z.array(named.extend({ option: z.string().transform(plainText) })),
});

const SHAPES = { product, variation, fields: Object.keys({ ...product.shape, ...variation.shape }) };

type Product = z.infer<typeof product>;
type Variation = z.infer<typeof variation>;
type Settings = Awaited<ReturnType<typeof readSettings>>;

/** The categories and the unit of weight are read with the first page, and kept for the rest. */
export function catalogReader(api: WooApi): (cursor: string | null) => Promise<Page<StoreProduct>> {
  let kept: Settings | undefined;
  return async (cursor) => {
    const settings = cursor !== null && kept ? kept : await readSettings(api);
    kept = settings;
    const { items, next } = await listings(api, cursor, SHAPES);
    return {
      items: items.map((one) => productFrom(one, settings)).filter(({ variants }) => variants.length > 0),
      next,
    };
  };
}

async function readSettings(api: WooApi) {
  const categories = await api.all('products/categories', category, { _fields: 'id,name,parent' });
  const setting = z.object({ value: z.string() });
  const unit = await api.get('settings/products/woocommerce_weight_unit', setting).catch(nullIfRefused());
  return { categories: new Map(categories.map((one) => [one.id, one])), gramsInUnit: GRAMS_IN[unit?.value ?? ''] };
}

function productFrom({ product, variations }: Listing<Product, Variation>, settings: Settings): StoreProduct {
  const paths = product.categories.map(({ id }) => pathOf(id, settings));
  const variants = variations ? variantsOf(product, variations, settings) : [variantFrom(product, settings)];
  return {
    // A draft has no slug yet, and WordPress percent-encodes one that is not in Latin letters.
    handle: product.slug && !product.slug.includes('%') ? product.slug : `product-${product.id}`,
    name: product.name,
    description: product.description ?? product.short_description,
    isPublished: product.status === 'publish' && product.catalog_visibility !== 'hidden',
    manufacturer: product.brands[0]?.name,
    department: paths.sort((a, b) => b.length - a.length)[0],
    tags: product.tags.map(({ name }) => name),
    pictureUrls: product.images.map(({ src }) => src),
    // With no price, the store does not sell it.
    variants: variants.filter(({ price }) => price !== ''),
  };
}

function variantsOf(product: Product, variations: Variation[], settings: Settings): StoreVariant[] {
  const names = product.attributes.filter((one) => one.variation).map(({ name }) => name);
  const sharing = variations.filter(({ manage_stock }) => manage_stock === 'parent');
  // One count for several variations is divided, so that no more is on sale than the store has.
  const shares =
    sharing.length > 0
      ? share(
          Math.max(0, ownCount(product) ?? 0),
          sharing.map(() => 1),
        )
      : [];
  return variations.map((one) => ({
    ...variantFrom({ ...one, weight: one.weight ?? product.weight }, settings),
    ...(sharing.includes(one) && { stock: shares[sharing.indexOf(one)] ?? 0 }),
    // A variation for any value of an attribute leaves that attribute out.
    options: names.map((name) => ({ name, value: one.attributes.find((own) => own.name === name)?.option || 'Any' })),
    pictureUrl: one.image?.src,
  }));
}

function variantFrom(item: z.infer<typeof sold>, { gramsInUnit }: Settings): StoreVariant {
  const count = ownCount(item);
  const uncounted = item.stock_status === 'outofstock' ? 0 : null;
  const cost = item.cost_of_goods_sold?.total_value;
  return {
    sku: item.sku,
    options: [],
    price: item.regular_price ?? '',
    cost: cost ? String(cost) : undefined,
    stock: count === null ? uncounted : Math.max(0, count),
    barcode: item.global_unique_id,
    grams: Math.round(Number(item.weight) * (gramsInUnit ?? 0)) || undefined,
  };
}

function pathOf(id: number, { categories }: Settings): string[] {
  const path: string[] = [];
  for (let at = categories.get(id); at && path.length < categories.size; at = categories.get(at.parent)) {
    path.unshift(at.name);
  }
  return path;
}
