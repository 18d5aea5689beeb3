import { z } from 'zod';
import {
  allShippingMethods,
  changeShippingMethod,
  createShippingMethod,
  newShippingMethod,
  readShippingMethod,
  setShippingMethodArchived,
} from '../../../shop/catalog/pricing/shipping-methods.ts';
import type { Services } from '../../services.ts';
import { pageFrom, pageOf } from '../addressing.ts';
import { amended, archivedOrNot, patchSchemaOf, serveRecord, withStatus } from '../records.ts';
import type { Routes } from '../routes.ts';

const method = z
  .object({
    id: z.int(),
    name: z.string(),
    perPart: z.int(),
    perItem: z.int(),
    bands: z.array(z.object({ upTo: z.int(), price: z.int() })),
    freeFrom: z.int().nullable(),
    supplierId: z.int().nullable(),
    countries: z.array(z.string()).nullable().describe('Where it delivers; null is everywhere'),
    regions: z.array(z.string()),
    postcodes: z.array(z.string()),
    isArchived: z.boolean(),
  })
  .meta({ id: 'ShippingMethod' });

export function shippingMethods(routes: Routes, { db }: Services): void {
  routes.post(
    '/shipping-methods',
    {
      operationId: 'createShippingMethod',
      summary: 'Add a shipping method',
      body: newShippingMethod,
      status: 201,
      answer: method,
    },
    (tx, { body }) => createShippingMethod(tx, body),
  );

  routes.get(
    '/shipping-methods',
    {
      operationId: 'listShippingMethods',
      summary: 'List shipping methods',
      query: archivedOrNot,
      answer: pageOf(method),
    },
    async ({ query }) => pageFrom(withStatus(await allShippingMethods(db), query), query),
  );

  serveRecord(routes, db, '/shipping-methods', {
    name: 'ShippingMethod',
    answer: method,
    body: patchSchemaOf(newShippingMethod),
    read: readShippingMethod,
    change: (tx, stored, change) => changeShippingMethod(tx, stored.id, amended(newShippingMethod, stored, change)),
    setArchived: setShippingMethodArchived,
  });
}
