import { z } from 'zod';
import { createProduct, listProducts, newProduct, readProduct } from '../../../shop/catalog/products.ts';
import { optionalText } from '../../../shop/fields.ts';
import type { Services } from '../../services.ts';
import { byId, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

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
  name: z.string(),
  sku: z.string().nullable(),
  price: z.int().describe('The regular price'),
  offers: z.array(offer),
});

const product = z
  .object({
    id: z.int(),
    slug: z.string(),
    name: z.string(),
    description: z.string().describe('HTML'),
    status: z.enum(['draft', 'published', 'archived']),
    departmentId: z.int().nullable(),
    manufacturer: z.string().nullable(),
    variants: z.array(variant),
  })
  .meta({ id: 'Product' });

const search = paging.extend({
  q: optionalText('the search', 255).optional().describe('A SKU, a slug, or words of the name'),
});

export function products(routes: Routes, { db }: Services): void {
  routes.post(
    '/products',
    { operationId: 'createProduct', summary: 'Add a product', body: newProduct, status: 201, answer: product },
    (tx, { body }) => createProduct(tx, body),
  );

  routes.get(
    '/products',
    { operationId: 'listProducts', summary: 'List products, drafts too', query: search, answer: pageOf(product) },
    ({ query }) => listProducts(db, query),
  );

  routes.get(
    '/products/:id',
    { operationId: 'readProduct', summary: 'Read a product', params: byId, answer: product },
    ({ params }) => readProduct(db, params.id),
  );
}
