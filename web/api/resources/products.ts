import { z } from 'zod';
import { changeProduct, productChange, productStatus } from '../../../shop/catalog/products/product-changes.ts';
import { valuesOf } from '../../../shop/catalog/products/product-types.ts';
import {
  createProduct,
  listProducts,
  newProduct,
  type Product,
  readProduct,
} from '../../../shop/catalog/products/products.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { optionalText } from '../../../shop/foundation/fields.ts';
import type { Services } from '../../services.ts';
import { byId, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';
import { variantFields, withNamedOptions } from './variant-fields.ts';

const offer = z.object({
  id: z.int(),
  supplierId: z.int(),
  code: z.string().nullable(),
  cost: z.int(),
  stock: z.int().nullable().describe('What is left to sell; null when it is not counted'),
  leadDays: z.int(),
  preference: z.int(),
});

const variant = z.object({
  id: z.int(),
  ...variantFields,
  offers: z.array(offer),
});

const product = z
  .object({
    id: z.int(),
    slug: z.string(),
    name: z.string(),
    description: z.string().describe('HTML'),
    status: z.enum(['draft', 'published', 'archived']),
    featured: z.boolean(),
    keepsPrices: z.boolean(),
    taxClass: z.string(),
    productTypeId: z.int().nullable(),
    departmentId: z.int().nullable(),
    manufacturer: z.string().nullable(),
    tags: z.array(z.string()),
    customsDescription: z.string().nullable(),
    hsCode: z.string().nullable(),
    originCountry: z.string().nullable(),
    variants: z.array(variant),
  })
  .meta({ id: 'Product' });

const fullProduct = product
  .extend({ attributes: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).describe('By name') })
  .meta({ id: 'FullProduct' });

const typedProduct = newProduct.extend(productChange.pick({ productTypeId: true, attributes: true }).shape);

const search = paging.extend({
  q: optionalText('the search', 255).optional().describe('A SKU, a barcode, a tag, a slug, or words of the name'),
  status: productStatus.optional().describe('Drafts and published products when left out'),
});

export function products(routes: Routes, { db }: Services): void {
  routes.post(
    '/products',
    { operationId: 'createProduct', summary: 'Add a product', body: typedProduct, status: 201, answer: fullProduct },
    async (tx, { body: { productTypeId, attributes, ...given } }) => {
      const created = await createProduct(tx, given);
      if (!productTypeId && !attributes) return { ...answerOf(created), attributes: {} };
      return withAttributes(tx, await changeProduct(tx, created.id, { productTypeId, attributes }));
    },
  );

  routes.get(
    '/products',
    { operationId: 'listProducts', summary: 'List products, drafts too', query: search, answer: pageOf(product) },
    async ({ query }) => {
      const { items, nextCursor } = await listProducts(db, query);
      return { items: items.map(answerOf), nextCursor };
    },
  );

  routes.get(
    '/products/:id',
    { operationId: 'readProduct', summary: 'Read a product', params: byId, answer: fullProduct },
    async ({ params }) => withAttributes(db, await readProduct(db, params.id)),
  );

  routes.patch(
    '/products/:id',
    {
      operationId: 'changeProduct',
      summary: 'Change, publish, archive or restore a product',
      description: 'Prices are changed at `/variants/{id}`, and costs and stock at `/offers/{id}`.',
      params: byId,
      body: productChange,
      answer: fullProduct,
    },
    async (tx, { params, body }) => withAttributes(tx, await changeProduct(tx, params.id, body)),
  );
}

function answerOf(stored: Product): z.infer<typeof product> {
  return { ...stored, variants: stored.variants.map(withNamedOptions) };
}

async function withAttributes(sql: Sql, stored: Product): Promise<z.infer<typeof fullProduct>> {
  const values = await valuesOf(sql, stored.id);
  return { ...answerOf(stored), attributes: Object.fromEntries(values.map(({ name, value }) => [name, value])) };
}
