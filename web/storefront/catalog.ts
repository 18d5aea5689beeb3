import { randomUUID } from 'node:crypto';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { picturedDepartments, readDepartment } from '../../shop/catalog/departments.ts';
import { featuredProducts, newestProducts, type Place, readListing } from '../../shop/catalog/listings.ts';
import { readPublishedProduct } from '../../shop/catalog/published-product.ts';
import type { Sql } from '../../shop/database/connection.ts';
import { type Form, formOf, numberIn, param, typed } from '../pages/forms.ts';
import { page } from '../pages/pages.ts';
import type { Services } from '../services.ts';

export function catalogPages(area: FastifyInstance, { db }: Services): void {
  area.get('/', async (_request, reply) => {
    const [featured, pictured] = await Promise.all([featuredProducts(db), picturedDepartments(db)]);
    const hasFeatured = featured.length > 0;
    const tiles = hasFeatured ? featured : await newestProducts(db);
    return page(reply, 'storefront/home', { tiles, hasFeatured, pictured });
  });

  area.get('/products', async (request, reply) =>
    page(reply, 'storefront/listing', await readListing(db, placeIn(request))),
  );

  area.get('/departments/:slug', async (request, reply) => {
    const department = await readDepartment(db, param(request, 'slug'));
    return page(reply, 'storefront/listing', {
      department,
      ...(await readListing(db, placeIn(request), department.id)),
    });
  });

  area.get('/products/:slug', (_request, reply) => showProduct(db, reply, formOf({ quantity: 1 })));
}

function placeIn(request: FastifyRequest): Place {
  const { after, before } = typed(request);
  return { after: numberIn(after) || undefined, before: numberIn(before) || undefined };
}

export async function showProduct(sql: Sql, reply: FastifyReply, form: Form): Promise<FastifyReply> {
  const product = await readPublishedProduct(sql, param(reply.request, 'slug'));
  return page(reply, 'storefront/product', { product, form, mark: randomUUID() });
}
