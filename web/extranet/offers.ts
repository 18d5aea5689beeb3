import type { FastifyInstance, FastifyRequest } from 'fastify';
import { actorOf } from '../../shop/access/users.ts';
import { listOffers, offerFilter } from '../../shop/catalog/offers.ts';
import { parse } from '../../shop/refusal.ts';
import { userOf } from '../access/session.ts';
import { formOf, submit } from '../pages/forms.ts';
import { filledIn, listOf } from '../pages/lists.ts';
import { serveOfferEditor } from '../pages/offer-editor.ts';
import { page } from '../pages/pages.ts';
import type { Services } from '../services.ts';

export async function offers(section: FastifyInstance, { db }: Services): Promise<void> {
  // The list's search and page travel with an offer's address, so that saving leads back to the same rows.
  section.addHook('onRequest', async (request, reply) => {
    reply.locals.listQuery = queryOf(request);
  });

  section.get('/', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const filter = parse(offerFilter, filledIn(values));
        const list = await listOf(request, (wanted) => listOffers(db, actorOf(userOf(request)), filter, wanted));
        return page(reply, 'extranet/offers', { list, form: formOf(filter) });
      },
      (form) => page(reply, 'extranet/offers', { form }),
    ),
  );

  serveOfferEditor(section, db, '/:id', {
    template: 'extranet/offer',
    next: (_offer, request) => `/extranet/offers${queryOf(request)}`,
  });
}

function queryOf({ url }: FastifyRequest): string {
  return url.includes('?') ? url.slice(url.indexOf('?')) : '';
}
