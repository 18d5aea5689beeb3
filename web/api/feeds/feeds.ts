import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { catalogFeed } from '../../../shop/exchange/feeds/catalog.ts';
import { googleFeed } from '../../../shop/exchange/feeds/google.ts';
import { orderFilter, ordersFeed } from '../../../shop/exchange/feeds/orders.ts';
import { productFilter } from '../../../shop/exchange/feeds/products.ts';
import { readSchema, schemaName } from '../../../shop/exchange/feeds/schemas.ts';
import type { Scope } from '../../../shop/foundation/access/api-tokens.ts';
import type { Services } from '../../services.ts';
import { admitOnly } from '../access.ts';
import { serveUpdates } from './updates.ts';
import { serveFeed, XML } from './xml-routes.ts';

export async function feeds(scope: FastifyInstance, services: Services): Promise<void> {
  const { db } = services;
  function area(audience: Scope, addRoutes: (area: FastifyInstance) => void): void {
    scope.register(async (guarded) => {
      admitOnly(audience, guarded, db);
      addRoutes(guarded);
    });
  }

  scope.addHook('onRequest', async (request) => takeTokenFromBasic(request));
  scope.addHook('onSend', async (_request, reply) => {
    // Some fetchers send their password only once they are asked for it.
    if (reply.statusCode === 401)
      reply.header('www-authenticate', [String(reply.getHeader('www-authenticate')), 'Basic realm="Waybill"']);
  });

  scope.get<{ Params: { name: z.infer<typeof schemaName> } }>(
    '/feeds/schemas/:name',
    { schema: { hide: true, params: z.object({ name: schemaName }) } },
    async ({ params }, reply) => reply.type(XML).send(await readSchema(params.name)),
  );

  area('catalog:read', (guarded) => {
    serveFeed(guarded, db, {
      name: 'catalog',
      operationId: 'readCatalogFeed',
      summary: 'Read the departments, manufacturers and published products',
      query: productFilter,
      write: catalogFeed,
    });
    serveFeed(guarded, db, {
      name: 'google',
      operationId: 'readGoogleFeed',
      summary: 'Read the published products for Google Merchant Center',
      query: productFilter,
      write: googleFeed,
    });
  });
  area('orders:read', (guarded) =>
    serveFeed(guarded, db, {
      name: 'orders',
      operationId: 'readOrdersFeed',
      summary: 'Read orders with their tax, captures, refunds and invoices',
      query: orderFilter,
      write: ordersFeed,
    }),
  );
  area('catalog:write', (guarded) => serveUpdates(guarded, services));
}

/** Merchant Center can send only a user name and a password. The password is the token. */
function takeTokenFromBasic({ headers }: FastifyRequest): void {
  const credentials = /^Basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  if (credentials)
    headers.authorization = `Bearer ${Buffer.from(credentials, 'base64').toString().split(':')[1] ?? ''}`;
}
