import type { FastifyInstance, FastifyRequest } from 'fastify';
import { addressLines } from '../../shop/addresses/address.ts';
import { picturesOfVariants } from '../../shop/catalog/pictures.ts';
import type { Sql } from '../../shop/database/connection.ts';
import { openOrderLink, orderPath } from '../../shop/orders/links.ts';
import type { Order } from '../../shop/orders/orders.ts';
import { ORDER_STATUS_NAMES } from '../../shop/orders/status.ts';
import { timelineOf } from '../../shop/parts/timeline.ts';
import { beginNewCard } from '../../shop/payments/recovery.ts';
import { addUp } from '../../shop/pricing/amounts.ts';
import { formatFor } from '../../shop/settings/format.ts';
import { param, submit } from '../pages/forms.ts';
import { redirect } from '../pages/notice.ts';
import { page } from '../pages/pages.ts';
import type { Services } from '../services.ts';
import { sendToCardPage } from './card-visits.ts';
import { CARD_PAGES, limitPosts } from './limits.ts';

export function orderPages(area: FastifyInstance, services: Services): void {
  const { db, decide } = services;

  area.get('/orders/:number/:key', async (request, reply) => {
    const order = await orderAt(db, request);
    const [moments, pictures] = await Promise.all([
      timelineOf(
        db,
        order.parts.map((part) => part.id),
        'customer',
        formatFor(request.shop),
      ),
      picturesOfVariants(
        db,
        order.parts.flatMap((part) => part.lines),
      ),
    ]);
    return page(reply, 'storefront/order', {
      order,
      moments,
      pictures,
      addressLines,
      status: ORDER_STATUS_NAMES[order.status],
      payable: addUp(order.parts.filter((part) => part.stage !== 'cancelled')),
      cardPath: `${orderPath(request.shop, order)}/card`,
    });
  });

  area.post('/orders/:number/:key/card', { onRequest: limitPosts(db, CARD_PAGES) }, async (request, reply) => {
    const order = await orderAt(db, request);
    return submit(
      reply,
      async () => sendToCardPage(services, reply, await decide((tx) => beginNewCard(tx, order.id))),
      async ({ problems }) => redirect(reply, orderPath(request.shop, order), problems[0]?.message, 'warning'),
    );
  });
}

function orderAt(sql: Sql, request: FastifyRequest): Promise<Order> {
  return openOrderLink(sql, request.shop, param(request, 'number'), param(request, 'key'));
}
