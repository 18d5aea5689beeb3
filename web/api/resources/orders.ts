import { z } from 'zod';
import type { Sql } from '../../../shop/database/connection.ts';
import { directOrder, placeDirectOrder } from '../../../shop/orders/direct.ts';
import { orderPath } from '../../../shop/orders/links.ts';
import { type Order, readOrderByNumber } from '../../../shop/orders/orders.ts';
import { ORDER_STATUS_NAMES } from '../../../shop/orders/status.ts';
import { readShop } from '../../../shop/settings/settings.ts';
import type { Services } from '../../services.ts';
import type { Routes } from '../routes.ts';
import { forOwner, ownerPart, postalAddress } from './part-views.ts';

const order = z
  .object({
    number: z.string(),
    status: z.enum(Object.keys(ORDER_STATUS_NAMES)),
    placedAt: z.date(),
    email: z.string(),
    shippingAddress: postalAddress,
    billingAddress: postalAddress,
    currency: z.string(),
    pricesIncludeTax: z.boolean(),
    total: z.int().describe('What the customer accepted. Cancelled parts still count in it'),
    url: z.string().describe("The customer's order page, which opens for whoever has this address"),
    parts: z.array(ownerPart),
  })
  .meta({ id: 'Order' });

const byNumber = z.object({ number: z.string() });

export function orders(routes: Routes, { db, gateway }: Services): void {
  routes.write(
    'POST',
    '/orders',
    { operationId: 'placeOrder', summary: 'Place an order', body: directOrder, status: 201, answer: order },
    async ({ caller, body }) => {
      const card = await gateway.findCard(body.card);
      return async (tx) => viewOf(tx, await placeDirectOrder(tx, caller, body, card));
    },
  );

  routes.get(
    '/orders/:number',
    { operationId: 'readOrder', summary: 'Read an order', params: byNumber, answer: order },
    async ({ params }) => viewOf(db, await readOrderByNumber(db, params.number)),
  );
}

async function viewOf(sql: Sql, whole: Order): Promise<z.infer<typeof order>> {
  const shop = await readShop(sql);
  return { ...whole, url: shop.url + orderPath(shop, whole), parts: whole.parts.map(forOwner) };
}
