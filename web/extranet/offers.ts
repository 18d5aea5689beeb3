import type { FastifyInstance, FastifyRequest } from 'fastify';
import { listOffers, offerFilter } from '../../shop/catalog/offers/offers.ts';
import { actorOf } from '../../shop/foundation/access/users.ts';
import { userOf } from '../access/session.ts';
import { filteredList } from '../lists/lists.ts';
import { serveOfferEditor } from '../office-and-extranet/offer-editor.ts';
import type { Services } from '../services.ts';

export async function offers(section: FastifyInstance, { db }: Services): Promise<void> {
  // The list's search and page travel with an offer's address, so that saving leads back to the same rows.
  section.addHook('onRequest', async (request, reply) => {
    reply.locals.listQuery = queryOf(request);
  });

  section.get(
    '/',
    filteredList({
      template: 'extranet/offers',
      filter: offerFilter,
      read: (request, filter, wanted) => listOffers(db, actorOf(userOf(request)), filter, wanted),
    }),
  );

  serveOfferEditor(section, db, '/:id', {
    template: 'extranet/offer',
    next: (_offer, request) => `/extranet/offers${queryOf(request)}`,
  });
}

function queryOf({ url }: FastifyRequest): string {
  return url.includes('?') ? url.slice(url.indexOf('?')) : '';
}
