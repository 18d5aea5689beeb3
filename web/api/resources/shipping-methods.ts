import { z } from 'zod';
import {
  createShippingMethod,
  listShippingMethods,
  newShippingMethod,
} from '../../../shop/pricing/shipping-methods.ts';
import type { Services } from '../../services.ts';
import { pageFrom, pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const method = z
  .object({
    id: z.int(),
    name: z.string(),
    perPart: z.int(),
    perItem: z.int(),
    countries: z.array(z.string()).nullable().describe('Where it delivers; null is everywhere'),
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
    { operationId: 'listShippingMethods', summary: 'List shipping methods', query: paging, answer: pageOf(method) },
    async ({ query }) => pageFrom(await listShippingMethods(db), query),
  );
}
