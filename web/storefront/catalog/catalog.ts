import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { type Department, picturedDepartments, readDepartment } from '../../../shop/catalog/departments/departments.ts';
import type { PublishedProduct } from '../../../shop/catalog/products/published-product.ts';
import { featuredProducts, newestProducts } from '../../../shop/catalog/products/tiles.ts';
import { departmentFacets } from '../../../shop/catalog/search/filters.ts';
import { readListing } from '../../../shop/catalog/search/listings.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { latestDiscussions } from '../../../shop/marketing/forum/reading.ts';
import {
  readProductWithRecommendations,
  recommendedFor,
} from '../../../shop/marketing/recommendations/recommendations.ts';
import { type ProductData, productData } from '../../../shop/marketing/sitemap/product-data.ts';
import { type Form, formOf, param, typed } from '../../forms/forms.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { cached } from './cache.ts';
import { viewIn } from './listing-view.ts';

export function catalogPages(area: FastifyInstance, { db }: Services): void {
  area.get('/', async (request, reply) => {
    const [featured, pictured, discussions] = await Promise.all([
      featuredProducts(db),
      picturedDepartments(db),
      reply.request.shop.showsClub ? latestDiscussions(db) : [],
    ]);
    const hasFeatured = featured.length > 0;
    const tiles = hasFeatured ? featured : await newestProducts(db);
    const recommended = await recommendedFor(db, request);
    return page(reply, 'storefront/home', { recommended, tiles, hasFeatured, pictured, discussions });
  });

  area.get('/products', (_request, reply) => showListing(db, reply));

  area.get('/departments/:slug', async (request, reply) => {
    const slug = param(request, 'slug');
    return showListing(db, reply, await cached(request, ['department', slug], () => readDepartment(db, slug)));
  });

  area.get('/products/:slug', (request, reply) =>
    showProduct(db, reply, formOf({ quantity: 1, variantId: typed(request).variant })),
  );
}

async function showListing(sql: Sql, reply: FastifyReply, department?: Department): Promise<FastifyReply> {
  const view = viewIn(reply.request, ['name', 'cheapest', 'dearest', 'newest']);
  const [listing, facets] = await Promise.all([
    cached(reply.request, ['listing', department?.id, view.filters, view.sort, view.place], () =>
      readListing(sql, { departmentId: department?.id }, view),
    ),
    view.isRefining ? departmentFacets(sql, department?.id) : [],
  ]);
  return page(reply, 'storefront/listing', { department, view, facets, ...listing });
}

export async function showProduct(sql: Sql, reply: FastifyReply, form: Form): Promise<FastifyReply> {
  const { request } = reply;
  const { shop, basketId } = request;
  const slug = param(request, 'slug');
  async function read(): Promise<{ product: PublishedProduct; data: ProductData }> {
    const product = await readProductWithRecommendations(sql, slug, basketId);
    return { product, data: productData(shop, product) };
  }
  // What is suggested depends on the basket.
  const { product, data } = await (basketId
    ? read()
    : cached(request, ['product', slug, shop.url, shop.currency], read));
  return page(reply, 'storefront/product', { product, data, form, mark: randomUUID() });
}
