/** The store's catalog. */
import { z } from 'zod';
import type { Page, StoreProduct, StoreVariant } from '../store.ts';
import { afterId, allNodes, decimal, nextId, PAGE_INFO, pageOf, withId } from './answers.ts';
import type { Ask } from './client.ts';

const GRAMS = { GRAMS: 1, KILOGRAMS: 1000, OUNCES: 28.349523125, POUNDS: 453.59237 };

const MEDIA = `nodes { mediaContentType preview { image { url } } } ${PAGE_INFO}`;
const medium = z.object({
  mediaContentType: z.string(),
  preview: z.object({ image: z.object({ url: z.string() }).nullable() }).nullable(),
});

const VARIANTS = `nodes {
  sku price barcode inventoryQuantity selectedOptions { name value } media(first: 1) { ${MEDIA} }
  inventoryItem { tracked requiresShipping unitCost { amount } measurement { weight { unit value } } }
} ${PAGE_INFO}`;
const variant = z.object({
  sku: z.string().nullable(),
  price: decimal,
  barcode: z.string().nullable(),
  inventoryQuantity: z.int().nullable(),
  selectedOptions: z.array(z.object({ name: z.string(), value: z.string() })),
  media: pageOf(medium),
  inventoryItem: z.object({
    tracked: z.boolean(),
    requiresShipping: z.boolean(),
    unitCost: z.object({ amount: decimal }).nullable(),
    measurement: z.object({
      weight: z.object({ unit: z.enum(['GRAMS', 'KILOGRAMS', 'OUNCES', 'POUNDS']), value: z.number() }).nullable(),
    }),
  }),
});

const PRODUCTS = {
  text: `query Products($query: String) { products(first: 10, query: $query, sortKey: ID) {
    nodes {
      id handle title descriptionHtml status vendor productType category { fullName } tags isGiftCard hasOnlyDefaultVariant
      media(first: 6) { ${MEDIA} } variants(first: 6) { ${VARIANTS} }
    } ${PAGE_INFO}
  } }`,
  answer: z.object({
    products: pageOf(
      withId.extend({
        handle: z.string(),
        title: z.string(),
        descriptionHtml: z.string(),
        status: z.string(),
        vendor: z.string(),
        productType: z.string(),
        category: z.object({ fullName: z.string() }).nullable(),
        tags: z.array(z.string()),
        isGiftCard: z.boolean(),
        hasOnlyDefaultVariant: z.boolean(),
        media: pageOf(medium),
        variants: pageOf(variant),
      }),
    ),
  }),
};

const MORE_VARIANTS = {
  text: `query MoreVariants($id: ID!, $after: String!) { product(id: $id) { variants(first: 50, after: $after) { ${VARIANTS} } } }`,
  answer: z.object({ product: z.object({ variants: pageOf(variant) }).nullable() }),
};

const MORE_MEDIA = {
  text: `query MoreMedia($id: ID!, $after: String!) { product(id: $id) { media(first: 100, after: $after) { ${MEDIA} } } }`,
  answer: z.object({ product: z.object({ media: pageOf(medium) }).nullable() }),
};

export async function products(ask: Ask, cursor: string | null): Promise<Page<StoreProduct>> {
  const { products: page } = await ask(PRODUCTS, { query: afterId(cursor) });
  const items: StoreProduct[] = [];
  for (const { id, ...product } of page.nodes.filter(({ isGiftCard }) => !isGiftCard)) {
    const variants = await allNodes(
      product.variants,
      async (after) => (await ask(MORE_VARIANTS, { id, after })).product?.variants,
    );
    const shipped = variants.filter(({ inventoryItem }) => inventoryItem.requiresShipping);
    if (shipped.length === 0) continue;
    const media = await allNodes(product.media, async (after) => (await ask(MORE_MEDIA, { id, after })).product?.media);
    items.push({
      handle: product.handle,
      name: product.title,
      description: product.descriptionHtml,
      isPublished: product.status === 'ACTIVE',
      manufacturer: product.vendor,
      department: departmentOf(product.category?.fullName, product.productType),
      tags: product.tags,
      pictureUrls: picturesIn(media),
      variants: shipped.map((each) => storeVariant(each, product.hasOnlyDefaultVariant)),
    });
  }
  return { items, next: nextId(page) };
}

function departmentOf(category: string | undefined, productType: string): string[] {
  if (category && category !== 'Uncategorized') return category.split(' > ');
  return productType ? [productType] : [];
}

function storeVariant({ inventoryItem: item, ...given }: z.infer<typeof variant>, isOnly: boolean): StoreVariant {
  const { weight } = item.measurement;
  return {
    sku: given.sku?.trim() || undefined,
    options: isOnly ? [] : given.selectedOptions,
    price: given.price,
    cost: item.unitCost?.amount,
    stock: item.tracked ? Math.max(0, given.inventoryQuantity ?? 0) : null,
    barcode: given.barcode || undefined,
    grams: weight?.value ? Math.round(weight.value * GRAMS[weight.unit]) : undefined,
    pictureUrl: picturesIn(given.media.nodes)[0],
  };
}

function picturesIn(media: z.infer<typeof medium>[]): string[] {
  return media.flatMap(({ mediaContentType, preview }) => (mediaContentType === 'IMAGE' && preview?.image?.url) || []);
}
